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
