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
