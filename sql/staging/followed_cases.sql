-- Each row read, with its person's follow-up. `person_number` is NULL for nearly all people with one row.
CREATE TEMP VIEW followed_cases AS
SELECT *, NULL::INTEGER AS person_number, diagnosis_date AS last_diagnosis_date
FROM checked_cases
WHERE NOT is_marked('person_keys', row_id)
UNION ALL
FROM repeat_cases;
