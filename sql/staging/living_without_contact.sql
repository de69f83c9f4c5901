-- The living, and those of them never seen after diagnosis: most, if the registry only links deaths.
CREATE TEMP VIEW living_without_contact AS
SELECT count(*) AS n_living,
    count(*) FILTER (coalesce(exit_date <= last_diagnosis_date, true)) AS n_unseen
FROM loaded_cases
WHERE NOT died AND NOT is_coded_lost AND last_diagnosis_date < follow_up_end;
