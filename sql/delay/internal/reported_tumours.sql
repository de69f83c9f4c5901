-- The loaded tumours by year of report, in the bands of delay_ages.
CREATE TEMP VIEW reported_tumours AS
WITH counts AS (
    SELECT year(diagnosis_date)::INTEGER AS year, report_year::INTEGER AS report_year, site_set,
        COLUMNS('^(?:sex|region|category_\d+)$'), age_from, age_to, count(*) AS cases
    FROM loaded_cases
    JOIN delay_ages ON age = coalesce((internal.ymd(diagnosis_date) - internal.ymd(birth_date)) // 10000, -1)
    GROUP BY ALL
)
FROM counts NATURAL JOIN profile_keys ORDER BY year, report_year, site_set, profile_id, age_from;
