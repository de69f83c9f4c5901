-- The rows of internal.area_regions. The region unknown is an area of its own.
CREATE TEMP VIEW all_area_regions AS
WITH named AS (
    SELECT region, coalesce(area, 'unknown') AS area
    FROM (SELECT region FROM regions UNION SELECT region FROM internal.subgroups WHERE region <> 'all')
    LEFT JOIN regions USING (region)
    WHERE EXISTS (FROM regions WHERE area <> 'all')
)
SELECT region, area, coalesce(first_year, 9999) AS first_year, coalesce(first_year, 9999) AS last_start
FROM with_registry_start('named')
UNION
SELECT region, 'all', first_year, last_start
FROM internal.subgroups
WHERE region = 'all' AND NOT EXISTS (FROM named)
ORDER BY ALL;
