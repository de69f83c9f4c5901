-- Rows whose tumour id an earlier row has. Where most ids repeat, they number each person's
-- tumours (1, 2 …), and only a repeat within a person counts.
CREATE TEMP VIEW tumour_id_findings AS
WITH scope AS (
    SELECT count(DISTINCT tumour_id) > count(*) / 3 AND max(length(tumour_id)) > 2 AS is_file_wide
    FROM (SELECT tumour_id FROM cases WHERE tumour_id IS NOT NULL LIMIT 10000)
),
keyed AS NOT MATERIALIZED (
    SELECT case_id, site_group, region, diagnosis_date,
        CASE WHEN (FROM scope) THEN hash(tumour_id) ELSE hash(tumour_id, person_id) END AS tumour_key
    FROM cases
    WHERE tumour_id IS NOT NULL
),
repeated AS (
    SELECT tumour_key, min(case_id) AS first_case FROM keyed GROUP BY tumour_key HAVING count(*) > 1
)
SELECT site_group, region, year(diagnosis_date) AS year, count(*) AS repeated_tumour_id
FROM keyed
JOIN repeated USING (tumour_key)
WHERE case_id > first_case
GROUP BY ALL;
