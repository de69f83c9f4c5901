-- The figures that are compared between refreshes: per site.
CREATE OR REPLACE TEMP VIEW projection_headlines AS
SELECT 'projected_prevalence' AS measure, index_date, duration_years, site, 'all' AS region, persons, per_100k
FROM projected_prevalence
WHERE sex = 'both' AND age_group = 'all' AND area = 'all';
