-- The labels that the strata will be made of. The sexes and the sites include their totals.
CREATE TEMP VIEW label_counts AS
WITH members AS (
    SELECT sex, region, first_year FROM internal.profiles
    UNION SELECT sex, region, first_year FROM internal.population_series
)
SELECT 3 + count(DISTINCT sex) FILTER (sex NOT IN ('male', 'female', 'both')) AS n_sexes,
    count(DISTINCT region) FILTER (
        region <> 'all' AND first_year IS NOT NULL
        AND EXISTS (FROM internal.profiles WHERE profiles.region <> 'all')
    ) AS n_regions,
    (SELECT count(DISTINCT area) FROM regions) AS n_areas,
    (SELECT count(*) FROM internal.sites) AS n_sites
FROM members;

-- The number of values of each breakdown.
CREATE TEMP VIEW category_counts AS
SELECT breakdown, count(*) AS n_values
FROM (
    SELECT breakdown, category FROM internal.profile_categories
    UNION SELECT breakdown, category FROM internal.population_series
)
WHERE breakdown <> 'all'
GROUP BY ALL
ORDER BY ALL;
