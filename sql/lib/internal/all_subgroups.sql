-- The rows of internal.subgroups: every combination of the sexes, regions and categories met.
CREATE TEMP VIEW all_subgroups AS
WITH members AS (
    SELECT sex, region, breakdown, category, first_year
    FROM internal.profiles JOIN internal.profile_categories USING (profile_id)
    UNION
    SELECT sex, region, breakdown, category, first_year FROM internal.population_series
),
sexes AS (SELECT sex FROM members UNION FROM (VALUES ('male'), ('female'), ('both'))),
parts AS (
    -- A population's regions are of no use if the cases have none.
    SELECT DISTINCT region, first_year FROM members
    WHERE region <> 'all' AND EXISTS (FROM internal.profiles WHERE profiles.region <> 'all')
),
region_rows AS (
    SELECT region, first_year, first_year AS last_start, false AS is_total FROM parts WHERE first_year IS NOT NULL
    UNION ALL
    SELECT 'all', min(first_year), max(coalesce(first_year, 9999)), EXISTS (FROM parts) FROM members
)
SELECT row_number() OVER (ORDER BY breakdown <> 'all', breakdown, category, region <> 'all', region, sex) AS subgroup_id,
    sex, region, breakdown, category, is_total OR sex = 'both' AS is_total, first_year, last_start
FROM sexes, region_rows, (SELECT DISTINCT breakdown, category FROM members);
