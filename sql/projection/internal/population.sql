-- The series of each known area and sex, totals included.
CREATE TEMP VIEW area_series AS
FROM series_by_area WHERE area <> 'unknown' AND sex <> 'unknown';

-- Mid-year populations by age class: each area's whole, and that of the regions whose cases are used.
CREATE TEMP MACRO area_person_years(from_year, until) AS TABLE
WITH mid_years AS (
    SELECT year, series_id, age, population AS people
    FROM (SELECT year, year + 0.5::DOUBLE AS mid_year FROM generate_series(from_year, until) AS years(year)),
        internal.series_at(mid_year)
    WHERE age >= 0
),
members AS (
    SELECT area, sex, year, age, people,
        area_series.first_year <= least(year, trend_start) AS is_used
    FROM mid_years JOIN area_series USING (series_id) JOIN projection_areas USING (area)
)
SELECT area, sex, year, age,
    internal.whole_sum(people) AS whole,
    internal.whole_sum(CASE WHEN is_used THEN people ELSE 0 END) AS covered
FROM members
GROUP BY area, sex, year, age
ORDER BY area, sex, year, age;

-- The whole population at the end of each year, totals included, and its ratio to that of the
-- regions with a registry.
CREATE TEMP MACRO year_end_populations(from_year, until) AS TABLE
WITH year_ends AS (
    SELECT year, series_id, span_id, population AS people
    FROM (SELECT year, year + 1::DOUBLE AS year_end FROM generate_series(from_year, until) AS years(year)),
        internal.series_at(year_end)
    JOIN internal.ages USING (age)
    JOIN internal.span_classes USING (age_class)
)
SELECT year, area, sex, span_id,
    internal.whole_sum(people) AS population,
    population / nullif(internal.exact_sum(CASE WHEN first_year IS NOT NULL THEN people END), 0) AS scale
FROM year_ends JOIN area_series USING (series_id)
GROUP BY year, area, sex, span_id;

-- The years that a projection needs and a series lacks. Past years may be interpolated, as for
-- counting, but each future one needs figures of its own.
CREATE TEMP MACRO years_without_population(from_year, until) AS TABLE
WITH given AS (
    SELECT series_id, sex, region, list(DISTINCT (time - population_time)::INTEGER) AS years,
        min(time) AS earliest, max(time) AS latest
    FROM internal.population_points JOIN internal.population_series USING (series_id), internal.population_reference
    WHERE breakdown = 'all' AND time IS NOT NULL AND 'unknown' NOT IN (sex, region)
    GROUP BY series_id, sex, region
)
SELECT sex, region, list(year ORDER BY year) AS missing
FROM given, generate_series(from_year, until) AS needed(year), internal.settings
WHERE CASE
    WHEN year > last_year THEN NOT list_contains(years, year::INTEGER)
    ELSE year + 0.5 NOT BETWEEN earliest - 1 AND latest + 1
END
GROUP BY sex, region
ORDER BY region, sex;
