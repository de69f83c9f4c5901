-- The figures that are compared between refreshes: per site.
CREATE OR REPLACE TEMP VIEW national_headlines AS
SELECT 'national_prevalence' AS measure, index_date, duration_years, site, 'all' AS region, persons, per_100k
FROM national_prevalence
WHERE sex = 'both' AND age_group = 'all' AND area = 'all';
