-- The rows of internal.person_years.
CREATE TEMP VIEW mid_year_populations AS
SELECT year, series_id, span_id,
    internal.whole_sum(population) AS person_years, bool_or(is_one_sided) AS is_one_sided
FROM (
    SELECT year, figures.*
    FROM (SELECT year, year + 0.5::DOUBLE AS mid_year FROM each_year), internal.series_at(mid_year) AS figures
)
JOIN internal.ages USING (age)
JOIN internal.span_classes USING (age_class)
GROUP BY year, series_id, span_id
ORDER BY year, series_id, span_id;
