-- The rows of internal.population_series: those with figures, and those that should have some because
-- cases or the regions file name them. Without the latter, a total could silently lack a part.
CREATE TEMP VIEW all_population_series AS
WITH given AS (SELECT DISTINCT sex, region, breakdown, category FROM population_figures),
expected AS (
    SELECT sex,
        CASE WHEN EXISTS (FROM given WHERE given.region <> 'all') THEN region ELSE 'all' END AS region,
        breakdown, category
    FROM internal.profiles JOIN internal.profile_categories USING (profile_id)
    WHERE breakdown IN (SELECT breakdown FROM given) AND sex <> 'unknown' AND category <> 'unknown'
        AND NOT (region IN ('unknown', 'all') AND EXISTS (FROM given WHERE given.region <> 'all'))
    UNION
    SELECT DISTINCT sex, regions.region, 'all', 'all'
    FROM given, regions
    WHERE given.region <> 'all' AND sex <> 'unknown'
),
series AS (FROM given UNION FROM expected WHERE region NOT IN (FROM regions_left_out))
SELECT row_number() OVER (ORDER BY sex, region, breakdown, category) AS series_id, *
FROM with_registry_start('series');

-- Figures that say that a region is not in the population at a time: each a share of another year's.
CREATE TEMP VIEW figures_of_absent_regions AS
SELECT figures.* REPLACE (absences.year AS year, share * population AS population)
FROM population_figures AS figures
JOIN region_absences AS absences ON absences.region = figures.region AND like_year = figures.year;

-- The rows of internal.population_points, in the age classes that every year and series shares.
CREATE TEMP VIEW all_population_points AS
WITH figures AS (
    SELECT series_id, year, coalesce(age, -1) AS age, population
    FROM population_figures JOIN internal.population_series USING (sex, region, breakdown, category)
),
class_starts AS (SELECT age, count(*) AS n FROM populations WHERE age IS NOT NULL GROUP BY age),
cuts AS (
    SELECT age AS cut FROM class_starts WHERE n = (SELECT max(n) FROM class_starts)
    UNION
    SELECT -1 FROM figures WHERE age = -1
),
classes AS (
    SELECT age, max(cut) AS cut FROM (SELECT DISTINCT age FROM figures) JOIN cuts ON cut <= age GROUP BY age
),
sums AS (
    SELECT series_id, year, cut, internal.exact_sum(population) AS population
    FROM figures JOIN classes USING (age)
    GROUP BY ALL
)
SELECT series_id, cut AS age, year + population_time AS time,
    CASE WHEN year IS NOT NULL THEN coalesce(population, 0) END AS population
FROM internal.population_series
LEFT JOIN (SELECT DISTINCT series_id, year FROM figures) USING (series_id)
CROSS JOIN cuts
CROSS JOIN internal.population_reference
LEFT JOIN sums USING (series_id, year, cut);

-- Each series' population by age at a time in decimal years, interpolated between the nearest
-- figures. With figures on one side only, the nearest is used if it lies within a year.
--
-- `points_name` names a table with the columns of internal.population_points.
CREATE OR REPLACE MACRO internal.interpolated(points_name, at_time) AS TABLE
WITH nearest AS (
    SELECT series_id, age,
        max(time) FILTER (time <= at_time) AS time_before,
        min(time) FILTER (time >= at_time) AS time_after,
        arg_max_null(population, time) FILTER (time <= at_time) AS before,
        arg_min_null(population, time) FILTER (time >= at_time) AS after
    FROM query_table(points_name)
    GROUP BY series_id, age
)
SELECT series_id, age,
    CASE
        WHEN time_before = time_after THEN before
        WHEN time_before < time_after
            THEN before + (after - before) * (at_time - time_before) / (time_after - time_before)
        WHEN at_time - time_before <= 1 THEN before
        WHEN time_after - at_time <= 1 THEN after
    END AS population,
    time_before IS NULL OR time_after IS NULL AS is_one_sided
FROM nearest;

-- Every series' population by age at a time in decimal years.
CREATE OR REPLACE MACRO internal.series_at(at_time) AS TABLE
FROM internal.interpolated('internal.population_points', at_time);

-- Each subgroup's population by span of ages at a time, over the regions whose registries had begun
-- by each of the start years, and the share of the subgroup's whole population that they hold.
CREATE OR REPLACE MACRO internal.denominators(at_time, start_years) AS TABLE
WITH by_span AS (
    SELECT series_id, span_id, internal.whole_sum(population) AS population
    FROM internal.series_at(at_time) JOIN internal.ages USING (age) JOIN internal.span_classes USING (age_class)
    GROUP BY ALL
),
members AS (
    SELECT start_year, subgroup_id, span_id, population,
        CASE WHEN first_year <= start_year THEN population ELSE 0 END AS covered
    FROM by_span JOIN internal.subgroup_series USING (series_id), (SELECT DISTINCT unnest(start_years) AS start_year)
)
SELECT start_year, subgroup_id AS denominator_id, span_id,
    internal.whole_sum(covered) AS population,
    internal.whole_sum(covered) / nullif(internal.whole_sum(members.population), 0) AS coverage
FROM members
GROUP BY start_year, subgroup_id, span_id;

-- The series whose population at each of some times is missing, or taken from one side only.
CREATE TEMP MACRO population_gaps(times) AS TABLE
SELECT DISTINCT gap_time, population IS NULL AS is_missing, sex, region, category
FROM (SELECT gap_time, figures.* FROM (SELECT unnest(times::DOUBLE[]) AS gap_time), internal.series_at(gap_time) AS figures)
JOIN internal.population_series USING (series_id)
WHERE is_one_sided
ORDER BY ALL;

-- Regions that count as covered and have a population, but not one case.
CREATE TEMP VIEW regions_without_cases AS
SELECT DISTINCT region
FROM internal.population_series
WHERE first_year IS NOT NULL AND region NOT IN ('all', 'unknown')
    AND region NOT IN (SELECT region FROM internal.profiles)
    AND EXISTS (FROM internal.profiles WHERE profiles.region <> 'all')
ORDER BY region;
