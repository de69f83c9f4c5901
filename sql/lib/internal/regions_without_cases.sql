-- Regions that count as covered and have a population, but not one case.
CREATE TEMP VIEW regions_without_cases AS
SELECT DISTINCT region
FROM internal.population_series
WHERE first_year IS NOT NULL AND region NOT IN ('all', 'unknown')
    AND region NOT IN (SELECT region FROM internal.profiles)
    AND EXISTS (FROM internal.profiles WHERE profiles.region <> 'all')
ORDER BY region;
