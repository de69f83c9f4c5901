-- What no two rows should share. Where most tumour ids repeat, they number each person's tumours
-- (1, 2 …), and only a repeat within a person counts.
CREATE TEMP VIEW tumour_keys AS
WITH scope AS (
    SELECT count(DISTINCT tumour_id) > count(*) / 3 AND max(length(tumour_id::VARCHAR)) > 2 AS is_file_wide
    FROM (SELECT tumour_id FROM checked_cases WHERE tumour_id IS NOT NULL LIMIT 10000)
)
SELECT case_id AS row_id, site_group, region, diagnosis_date,
    CASE WHEN (FROM scope) THEN hash(tumour_id) ELSE hash(tumour_id, person_id) END AS key_hash
FROM cases
WHERE tumour_id IS NOT NULL;
