-- The main duration over time. A projection is the whole country's, so it never continues a
-- partial count.
CREATE TEMP VIEW report_trend AS
WITH past AS (
    SELECT report_figures.*, false AS is_projected
    FROM report_figures, report_scope
    WHERE duration_years = main_duration AND sex = total_sex AND age_group = 'all'
)
FROM past
UNION ALL BY NAME
SELECT index_date, site, is_hidden, persons, persons_lower, persons_upper,
    per_100k, per_100k_lower, per_100k_upper, true AS is_projected
FROM published_projected_prevalence, report_scope
WHERE duration_years = main_duration AND sex = total_sex AND age_group = 'all' AND area = 'all'
    AND NOT EXISTS (FROM past WHERE is_partial)
ORDER BY index_date;
