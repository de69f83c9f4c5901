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

-- The population series that make up each area and sex, totals included.
CREATE TEMP VIEW series_by_area AS
SELECT DISTINCT series_id, series.first_year, areas.total AS area, sexes.total AS sex
FROM internal.population_series AS series
LEFT JOIN internal.area_regions USING (region),
    unnest([area, 'all']) AS areas(total), unnest([sex, 'both']) AS sexes(total)
WHERE breakdown = 'all';

-- Each area's population at some times, and the scale to it from the regions whose registries had
-- begun by a year. `moments_name` names a table with index_time and start_year.
--
-- A fully covered area is not scaled, so its count stands even where its population is missing.
CREATE TEMP MACRO area_scales(moments_name) AS TABLE
WITH moments AS (SELECT DISTINCT index_time, start_year FROM query_table(moments_name)),
areas AS (
    SELECT total AS area, min(first_year) AS first_year, max(last_start) AS last_start
    FROM internal.area_regions, unnest([area, 'all']) AS totals(total)
    GROUP BY total
),
by_span AS (
    SELECT index_time, series_id, span_id, internal.whole_sum(population) AS people
    FROM (SELECT DISTINCT index_time FROM moments), internal.series_at(index_time)
    JOIN internal.ages USING (age)
    JOIN internal.span_classes USING (age_class)
    GROUP BY index_time, series_id, span_id
),
sums AS (
    SELECT index_time, start_year, area, sex, span_id,
        internal.whole_sum(people) AS population,
        internal.whole_sum(CASE WHEN first_year <= start_year THEN people ELSE 0 END) AS covered
    FROM by_span JOIN series_by_area USING (series_id) JOIN moments USING (index_time)
    GROUP BY index_time, start_year, area, sex, span_id
)
SELECT index_time, start_year, area, sex, span_id, population,
    first_year <= start_year AS has_registry,
    CASE
        WHEN NOT has_registry THEN 0
        WHEN last_start <= start_year THEN 1
        ELSE covered / nullif(population, 0)
    END AS coverage,
    CASE
        WHEN NOT has_registry THEN NULL
        WHEN last_start <= start_year OR population = 0 THEN 1
        -- A sex without a series has neither people nor cases, unless there is no population at all.
        WHEN sums.sex IS NULL THEN (SELECT any_value(1) FROM internal.population_series)
        ELSE population / nullif(covered, 0)
    END AS scale
FROM moments
CROSS JOIN areas
CROSS JOIN (SELECT DISTINCT sex FROM internal.subgroups)
CROSS JOIN (SELECT span_id FROM internal.age_spans WHERE is_published)
LEFT JOIN sums USING (index_time, start_year, area, sex, span_id);

-- The rows of internal.area_populations.
CREATE TEMP VIEW all_area_populations AS
WITH counted_windows AS (
    SELECT *, internal.decimal_year(index_date) AS index_time,
        internal.window_start(index_date, duration_years) AS start_year
    FROM internal.windows
)
SELECT * EXCLUDE (index_time, start_year)
FROM counted_windows JOIN area_scales('counted_windows') USING (index_time, start_year)
ORDER BY index_date, duration_years, area, sex, span_id;

-- The disjoint cells that national estimates add up: the count in an area's covered regions, and its
-- scale. Unknown sex, age or area has no population of its own, so it takes the scale of the total.
CREATE OR REPLACE VIEW internal.national_parts AS
WITH counts AS (
    SELECT index_date, duration_years, site_id, sex, area, span_id,
        internal.exact_sum((n_alive + n_lost_alive)) AS counted
    FROM internal.prevalence_cells
    JOIN internal.strata USING (stratum_id)
    JOIN internal.area_regions USING (region)
    WHERE NOT is_band AND breakdown = 'all' AND sex <> 'both' AND n_alive + n_lost_alive > 0
    GROUP BY index_date, duration_years, site_id, sex, area, span_id
),
cells AS (
    SELECT site_id, strata.sex, area, span_id,
        CASE WHEN strata.sex = 'unknown' THEN coalesce(sites.sex, 'both') ELSE strata.sex END AS scale_sex,
        CASE WHEN area = 'unknown' THEN 'all' ELSE area END AS scale_area,
        CASE
            WHEN age_group = 'unknown' THEN (SELECT span_id FROM internal.age_spans WHERE is_total)
            ELSE span_id
        END AS scale_span
    FROM internal.strata
    JOIN internal.sites USING (site_id)
    CROSS JOIN (SELECT DISTINCT area FROM internal.area_regions)
    CROSS JOIN (SELECT span_id, age_group FROM internal.age_spans WHERE is_published AND NOT is_total)
    WHERE region = 'all' AND breakdown = 'all' AND strata.sex <> 'both'
),
scaled AS (
    SELECT index_date, duration_years, site_id, cells.sex, cells.area, cells.span_id, scale
    FROM cells
    JOIN internal.area_populations AS people
        ON people.area = scale_area AND people.sex = scale_sex AND people.span_id = scale_span
)
SELECT scaled.*, coalesce(counted, 0) AS counted
FROM scaled LEFT JOIN counts USING (index_date, duration_years, site_id, sex, area, span_id);

-- The areas and windows with a count that cannot be scaled, and whether a registry spans the window.
CREATE TEMP VIEW unscaled_areas AS
SELECT area, has_registry, duration_years, list(DISTINCT index_date::VARCHAR ORDER BY index_date::VARCHAR) AS days
FROM internal.area_populations JOIN internal.age_spans USING (span_id)
WHERE scale IS NULL AND sex IN ('male', 'female') AND age_group <> 'unknown'
    AND area IN (SELECT area FROM internal.area_regions WHERE area <> 'unknown')
GROUP BY area, has_registry, duration_years
ORDER BY ALL;
