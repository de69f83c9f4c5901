-- The rows of internal.area_populations. A fully covered area is not scaled, so its count stands
-- even where its population is missing.
CREATE TEMP VIEW all_area_populations AS
WITH windows AS (
    SELECT *, internal.window_start(index_date, duration_years) AS start_year FROM internal.windows
),
areas AS (
    SELECT total AS area, min(first_year) AS first_year, max(last_start) AS last_start
    FROM internal.area_regions, unnest([area, 'all']) AS totals(total)
    GROUP BY total
),
members AS (
    SELECT DISTINCT series_id, series.first_year, areas.total AS area, sexes.total AS sex
    FROM internal.population_series AS series
    LEFT JOIN internal.area_regions USING (region),
        unnest([area, 'all']) AS areas(total), unnest([sex, 'both']) AS sexes(total)
    WHERE breakdown = 'all'
),
by_span AS (
    SELECT index_date, series_id, span_id, internal.whole_sum(population) AS people
    FROM (SELECT DISTINCT index_date, internal.decimal_year(index_date) AS index_time FROM windows),
        internal.series_at(index_time)
    JOIN internal.ages USING (age)
    JOIN internal.span_classes USING (age_class)
    GROUP BY index_date, series_id, span_id
),
sums AS (
    SELECT index_date, duration_years, area, sex, span_id,
        internal.whole_sum(people) AS population,
        internal.whole_sum(CASE WHEN first_year <= start_year THEN people ELSE 0 END) AS covered
    FROM by_span JOIN members USING (series_id) JOIN windows USING (index_date)
    GROUP BY index_date, duration_years, area, sex, span_id
)
SELECT index_date, duration_years, area, sex, span_id, population,
    first_year <= start_year AS has_registry,
    CASE
        WHEN NOT has_registry THEN 0
        WHEN last_start <= start_year THEN 1
        ELSE covered / nullif(population, 0)
    END AS coverage,
    CASE
        WHEN NOT has_registry THEN NULL
        -- A sex without a series has neither people nor cases.
        WHEN last_start <= start_year OR sums.sex IS NULL OR population = 0 THEN 1
        ELSE population / nullif(covered, 0)
    END AS scale
FROM windows
CROSS JOIN areas
CROSS JOIN (SELECT DISTINCT sex FROM internal.subgroups)
CROSS JOIN (SELECT span_id FROM internal.age_spans WHERE is_published)
LEFT JOIN sums USING (index_date, duration_years, area, sex, span_id)
ORDER BY index_date, duration_years, area, sex, span_id;
