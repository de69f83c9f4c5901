-- The rows of internal.complete_populations on a date: the regions covered since first_year.
CREATE TEMP MACRO founding_populations(on_date) AS TABLE
WITH totals AS (
    SELECT subgroup_id AS denominator_id, age, internal.whole_sum(population) AS population
    FROM internal.series_at(internal.decimal_year(on_date)) JOIN internal.subgroup_series USING (series_id)
    WHERE first_year <= (SELECT settings.first_year FROM internal.settings)
    GROUP BY ALL
)
SELECT on_date::DATE AS index_date, site, sex, age AS age_from,
    lead(age) OVER (PARTITION BY stratum_id ORDER BY age) AS age_to, population
FROM internal.strata JOIN totals USING (denominator_id)
WHERE region = 'all' AND breakdown = 'all'
ORDER BY stratum_id, age;
