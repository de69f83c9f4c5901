-- The rows of internal.incidence_counts.
CREATE TEMP VIEW counted_tumours AS
WITH counts AS (
    SELECT year(diagnosis_date)::SMALLINT AS year, site_set, COLUMNS('^(?:sex|region|category_\d+)$'),
        coalesce((internal.ymd(diagnosis_date) - internal.ymd(birth_date)) // 10000, -1)::SMALLINT AS age,
        count(*) AS cases
    FROM loaded_cases
    GROUP BY ALL
)
SELECT year, site_set, profile_id, age, cases FROM counts NATURAL JOIN profile_keys ORDER BY ALL;
