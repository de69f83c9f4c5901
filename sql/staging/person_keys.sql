-- What marks the rows of people who have several.
CREATE TEMP VIEW person_keys AS
SELECT row_id, hash(person_id) AS key_hash FROM checked_cases WHERE person_id IS NOT NULL;
