-- Each combination of site set, sex, region and categories among the cases.
CREATE TEMP TABLE case_combinations AS
SELECT site_set, COLUMNS('^(?:sex|region|category_\d+)$'), count(*) AS n_cases,
    count(*) - count(birth_date) AS n_unknown_age
FROM loaded_cases
GROUP BY ALL;

-- The cases of each region, sex and year of diagnosis.
CREATE TEMP TABLE case_years AS
SELECT region::VARCHAR AS region, sex::VARCHAR AS sex, year, n_cases
FROM (SELECT region, sex, year(diagnosis_date) AS year, count(*) AS n_cases FROM cases GROUP BY ALL)
-- In order, or a refresh would take it to have changed, and rerun the steps that read it.
ORDER BY ALL;

-- Numbers each combination of sex, region and categories, in an order that the file's does not affect.
CREATE TEMP TABLE profile_keys AS
SELECT (row_number() OVER (ORDER BY keys))::INTEGER AS profile_id, keys.*
FROM (SELECT DISTINCT COLUMNS('^(?:sex|region|category_\d+)$') FROM case_combinations) AS keys;

-- The first year of each region's registry within the project's years; NULL if it has none by then.
-- `members_name` names a table with a region column.
CREATE TEMP MACRO with_registry_start(members_name) AS TABLE
SELECT members.*, CASE
    WHEN regions.region IS NULL THEN settings.first_year
    WHEN regions.first_year <= last_year THEN greatest(regions.first_year, settings.first_year)
END AS first_year
FROM query_table(members_name) AS members
LEFT JOIN regions ON regions.region = members.region
CROSS JOIN internal.settings;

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

-- The subgroups that each sex, region and category counts in: its own, and the totals over sex and
-- region. `members_name` names a table with those columns.
CREATE TEMP MACRO subgroup_members(members_name) AS TABLE
SELECT members.* EXCLUDE (sex, region, breakdown, category), subgroup_id
FROM query_table(members_name) AS members
JOIN internal.subgroups USING (breakdown, category)
WHERE subgroups.sex IN (members.sex, 'both') AND subgroups.region IN (members.region, 'all');

-- The rows of internal.strata. A one-sex site uses that sex's population in its `both` rows, and has
-- rows for another sex only if it has such cases. A breakdown that the population lacks uses the whole.
CREATE TEMP VIEW all_strata AS
WITH site_sexes AS (
    SELECT DISTINCT site_id, sex
    FROM case_combinations JOIN internal.site_sets USING (site_set)
),
wanted AS (
    SELECT site_id, site, subgroups.* REPLACE (subgroups.is_total OR sites.is_total AS is_total),
        CASE WHEN subgroups.sex = 'both' THEN coalesce(sites.sex, 'both') ELSE subgroups.sex END AS population_sex,
        breakdown IN (SELECT breakdown FROM internal.population_series) AS is_split
    FROM internal.sites, internal.subgroups
    WHERE sites.sex IS NULL OR subgroups.sex IN (sites.sex, 'both')
        OR EXISTS (FROM site_sexes WHERE site_sexes.site_id = sites.site_id AND site_sexes.sex = subgroups.sex)
)
SELECT row_number() OVER (ORDER BY site_id, wanted.subgroup_id) AS stratum_id,
    wanted.* EXCLUDE (population_sex, is_split),
    denominators.subgroup_id AS denominator_id
FROM wanted
JOIN internal.subgroups AS denominators
    ON denominators.sex = population_sex AND denominators.region = wanted.region
    AND denominators.breakdown = CASE WHEN is_split THEN wanted.breakdown ELSE 'all' END
    AND denominators.category = CASE WHEN is_split THEN wanted.category ELSE 'all' END;

-- Each site, the sexes that it has rows for, without their total, and its only sex if it has one.
CREATE TEMP VIEW sites_with_sexes AS
SELECT site_id, sites.site, sites.is_total, list(strata.sex ORDER BY strata.sex) AS sexes, sites.sex AS only_sex
FROM internal.sites JOIN internal.strata USING (site_id)
WHERE region = 'all' AND breakdown = 'all' AND strata.sex <> 'both'
GROUP BY ALL
ORDER BY site_id;
