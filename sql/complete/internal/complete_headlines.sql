-- The figures that are compared between refreshes: per site.
CREATE OR REPLACE TEMP VIEW complete_headlines AS
SELECT 'complete_prevalence' AS measure, index_date, site, 'all' AS region, persons, per_100k
FROM complete_prevalence
WHERE sex = 'both' AND age_group = 'all';
