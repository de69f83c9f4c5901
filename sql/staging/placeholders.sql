-- The ids with enough rows to be suspect, and the fewest people that their births allow. A birth
-- worked out from an age class may be ten years out.
CREATE TEMP VIEW shared_ids AS
SELECT person_id::VARCHAR AS person_id, min(row_id) AS row_id, count(*) AS n_rows,
    greatest(
        count(DISTINCT birth_date) FILTER (NOT is_birth_imputed),
        CASE WHEN max(birth_date) - min(birth_date) > 11 * internal.days_per_year()
            THEN count(DISTINCT year(birth_date) // 2) END
    ) AS n_people
FROM repeat_rows
SEMI JOIN (SELECT person_id FROM repeat_rows GROUP BY person_id HAVING count(*) > 2) USING (person_id)
GROUP BY repeat_rows.person_id
ORDER BY n_people DESC, n_rows DESC, row_id;

-- The rows born on each day, and those of them diagnosed at 110 or more. Imputed days heap by
-- design, so only such rows of theirs count.
CREATE TEMP VIEW birth_days AS
SELECT birth_date, count(*) AS n_rows, min(row_id) AS row_id,
    count(*) FILTER (diagnosis_date - birth_date >= 40177) AS n_impossible
FROM checked_cases
WHERE exclusion IS NULL AND birth_date IS NOT NULL
    AND (NOT is_birth_imputed OR diagnosis_date - birth_date >= 40177)
GROUP BY birth_date
ORDER BY birth_date;

-- The days of diagnosis before the registry's years, and the days of exit that lie over a year
-- before the diagnosis or decades after follow-up.
CREATE TEMP VIEW misplaced_days AS
SELECT 'diagnosis' AS event, diagnosis_date AS day, count(*) AS n_rows, min(row_id) AS row_id
FROM checked_cases
WHERE exclusion = 'outside_years' AND earliest_diagnosis IS NULL
    AND year(diagnosis_date) < (SELECT first_year FROM internal.settings)
GROUP BY diagnosis_date
UNION ALL
SELECT CASE WHEN died THEN 'death' ELSE 'last_contact' END, exit_date, count(*), min(row_id)
FROM checked_cases
WHERE exclusion IS NULL AND (
    exit_date < diagnosis_date - 366
    OR exit_date > (SELECT greatest(follow_up_end + 3653, DATE '2049-01-01') FROM internal.settings)
)
GROUP BY died, exit_date
ORDER BY ALL;
