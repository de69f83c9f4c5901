-- The population at the end of a day, by sex, region and age group, without total rows: sum the
-- rows you need. It holds the regions whose registries had begun by then. With years := 10, it
-- holds only those that span the 10 years before, as prevalent_cases(on_date, 10) does.
CREATE OR REPLACE MACRO population_at(on_date, years := NULL) AS TABLE
SELECT sex, region, age_group, age_from, internal.whole_sum(population) AS population
FROM internal.series_at(internal.decimal_year(on_date))
JOIN internal.population_series USING (series_id)
JOIN internal.ages USING (age)
JOIN internal.span_classes USING (age_class)
JOIN internal.age_spans USING (span_id)
WHERE breakdown = 'all' AND is_published AND NOT is_total
    AND first_year <= greatest(
        coalesce(internal.window_start(on_date, years), year(on_date::DATE)),
        (SELECT settings.first_year FROM internal.settings)
    )
GROUP BY sex, region, age_group, age_from
ORDER BY sex, region, age_from;
