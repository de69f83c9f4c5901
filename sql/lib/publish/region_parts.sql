-- The registry regions in each value of `region`.
CREATE OR REPLACE TEMP VIEW region_parts AS
WITH parts AS (SELECT DISTINCT region, first_year FROM internal.subgroups WHERE region <> 'all')
SELECT 'region' AS level, region AS name, region AS part, first_year FROM parts
UNION ALL
SELECT 'region', 'all', region, first_year FROM parts
UNION ALL
SELECT 'region', 'all', 'all', first_year FROM internal.settings WHERE NOT EXISTS (FROM parts);
