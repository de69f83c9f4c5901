-- The figures that are compared between refreshes: per site, and per region for all sites.
CREATE OR REPLACE TEMP VIEW prevalence_headlines AS
SELECT 'prevalence' AS measure, index_date, duration_years, site, region, persons, per_100k
FROM prevalence
WHERE sex = 'both' AND age_group = 'all' AND breakdown = 'all' AND 'all' IN (site, region);
