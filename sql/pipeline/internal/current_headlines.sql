-- The figures that are compared between refreshes: both sexes and all ages, per site, and per
-- region for all sites.
CREATE OR REPLACE TEMP VIEW current_headlines AS
SELECT measure, index_date, duration_years, site, coalesce(region, 'all') AS region, persons, per_100k
FROM (
    SELECT 'prevalence' AS measure, * FROM prevalence WHERE breakdown = 'all' AND 'all' IN (site, region)
    UNION ALL BY NAME SELECT 'national_prevalence' AS measure, * FROM national_prevalence WHERE area = 'all'
    UNION ALL BY NAME SELECT 'complete_prevalence' AS measure, * FROM complete_prevalence
    UNION ALL BY NAME SELECT 'projected_prevalence' AS measure, * FROM projected_prevalence WHERE area = 'all'
)
WHERE sex = 'both' AND age_group = 'all';
