-- Rows whose tumour id an earlier row has. Where most ids repeat, they number each person's
-- tumours (1, 2 …), and only a repeat within a person counts.
CREATE TEMP VIEW tumour_id_findings AS
WITH scope AS (
    SELECT approx_count_distinct(tumour_id) > count(*) / 2 AND max(length(tumour_id)) > 2 AS is_file_wide
    FROM cases
    WHERE tumour_id IS NOT NULL
),
keyed AS NOT MATERIALIZED (
    SELECT case_id, site_group, region, diagnosis_date,
        hash(tumour_id, CASE WHEN NOT is_file_wide THEN person_id END) AS tumour_key
    FROM cases, scope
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
