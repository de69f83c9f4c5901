-- The regions that a row of a region, an area or the country adds up, by the year in which its count
-- starts. A total is a different place once another registry has joined it.
CREATE OR REPLACE TEMP VIEW covered_places AS
WITH parts AS (SELECT DISTINCT region, first_year FROM internal.subgroups WHERE region <> 'all'),
members AS (
    SELECT 'region' AS level, region AS name, region AS part, first_year FROM parts
    UNION ALL
    SELECT 'region', 'all', region, first_year FROM parts
    UNION ALL
    SELECT 'region', 'all', 'all', first_year FROM internal.settings WHERE NOT EXISTS (FROM parts)
    UNION ALL
    SELECT 'area', area, region, parts.first_year FROM parts JOIN internal.area_regions USING (region)
)
SELECT level, name, start_year, concat_ws(' ', level, max(first_year), name) AS place, list(part) AS parts
FROM members
JOIN (SELECT unnest(generate_series(first_year, last_year + 1)) AS start_year FROM internal.settings)
    ON first_year <= start_year
GROUP BY level, name, start_year;
