-- The staged ids that other software has changed, which would merge or split people.
CREATE TEMP VIEW odd_person_ids AS
SELECT rowid + 1 AS row_id,
    regexp_matches(person_id, '(^|:)\d([.,]\d+)?[eE]\+\d+$') AS is_scientific
FROM staged_cases
WHERE tidy_id(person_id) IS DISTINCT FROM person_id OR contains(person_id, '+');
