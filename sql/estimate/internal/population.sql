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
GROUP BY index_time, sex, area, age;

-- The death rates of the general population where the cases live: each region's own table or else
-- the national one, weighted by its cases. A case without either is left out of the mean.
CREATE TEMP MACRO background_rates(oldest) AS TABLE
WITH residents AS (
    SELECT CASE WHEN region IN (SELECT region FROM life_tables) THEN region ELSE 'all' END AS table_region,
        sum(cases) AS n
    FROM internal.incidence_counts JOIN internal.profiles USING (profile_id)
    GROUP BY table_region
),
by_age AS (
    SELECT sex, year, region, rate, unnest(range(age, least(coalesce(age_to, oldest + 1), oldest + 1))) AS single_age
    FROM life_tables
)
SELECT sex, year, single_age AS age, internal.exact_sum((n * rate)) / sum(n) AS rate
FROM by_age JOIN residents ON region = table_region
GROUP BY sex, year, single_age;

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
