-- The populations and scales at the times and start years in estimate_moments.
CREATE TEMP TABLE estimate_scales AS
FROM area_scales('estimate_moments');

-- Each area's population at those times, in the population's own classes of age, and that of its
-- regions with a registry then. Without a figure for every region, a sum is NULL.
CREATE TEMP VIEW estimate_people AS
SELECT index_time, sex, area, age,
    internal.whole_sum(population) AS whole,
    internal.whole_sum(CASE WHEN first_year < index_time THEN population ELSE 0 END) AS covered
FROM (SELECT DISTINCT index_time FROM estimate_moments), internal.series_at(index_time)
JOIN series_by_area USING (series_id)
WHERE age >= 0 AND area <> 'unknown' AND sex <> 'unknown'
GROUP BY index_time, sex, area, age
ORDER BY age;

-- The life tables that serve the cases, each with their number: a region's own, or else the national one.
CREATE TEMP TABLE residents_by_life_table AS
WITH residents AS (
    SELECT CASE WHEN region IN (SELECT region FROM life_tables) THEN region ELSE 'all' END AS table_region,
        sum(cases) AS n
    FROM internal.incidence_counts JOIN internal.profiles USING (profile_id)
    GROUP BY table_region
)
SELECT sex, region, n, count(*) OVER (PARTITION BY sex) AS n_tables
FROM (SELECT DISTINCT sex, region FROM life_tables) JOIN residents ON region = table_region;

CREATE TEMP VIEW sexes_with_life_table AS
SELECT DISTINCT sex FROM residents_by_life_table ORDER BY sex;

-- The death rates of the general population where the cases live: those of life_rates, weighted by
-- the cases. A table that lacks a rate is left out of its mean, and then it is not `is_given`.
CREATE TEMP MACRO background_rates(oldest) AS TABLE
SELECT sex, year, age, internal.exact_sum((n * rate)) / sum(n) AS rate,
    count(*) FILTER (source_year = year) = n_tables AS is_given
FROM life_rates JOIN residents_by_life_table USING (sex, region)
WHERE age <= oldest
GROUP BY sex, year, age, n_tables;

-- The years in which a registry began.
CREATE TEMP VIEW registry_starts AS
SELECT first_year FROM internal.subgroups WHERE first_year IS NOT NULL
UNION
SELECT first_year FROM internal.population_series WHERE first_year IS NOT NULL
ORDER BY first_year;

-- Whether a count of the registry's years lacks the population to scale it.
CREATE TEMP VIEW has_unscaled_cells AS
SELECT count(*) > 0
FROM estimate_scales JOIN internal.age_spans USING (span_id), internal.settings
WHERE has_registry AND scale IS NULL AND age_from IS NOT NULL AND sex <> 'unknown' AND area <> 'unknown'
    AND index_time <= last_year + 1;
