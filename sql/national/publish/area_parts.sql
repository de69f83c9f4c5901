-- The registry regions in each area.
CREATE OR REPLACE TEMP VIEW area_parts AS
SELECT 'area' AS level, area AS name, part, parts.first_year
FROM region_parts AS parts JOIN internal.area_regions ON region = name
WHERE name <> 'all';
