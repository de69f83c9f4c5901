-- Every cell of a date, with its counts and population: zeros and unpublished age spans included.
CREATE OR REPLACE MACRO internal.cells_at(on_date, durations, with_bands) AS TABLE
WITH windows AS (FROM internal.windows_of(on_date, durations, with_bands)),
denominators AS (
    FROM internal.denominators(
        internal.decimal_year(on_date), list_transform(durations, lambda _n: internal.window_start(on_date, _n))
    )
)
SELECT on_date::DATE AS index_date, duration_years, years_from, years_to, is_band, stratum_id,
    spans.span_id, is_published,
    coalesce(n_alive, 0) AS n_alive,
    coalesce(n_lost, 0) AS n_lost,
    coalesce(n_lost_alive, 0) AS n_lost_alive,
    population,
    coalesce(coverage, CASE WHEN strata.last_start <= windows.start_year THEN 1 END) AS coverage
FROM windows
JOIN internal.strata ON strata.first_year <= windows.start_year
CROSS JOIN internal.age_spans AS spans
LEFT JOIN internal.window_counts(on_date, durations, with_bands) USING (window_id, site_id, subgroup_id, span_id)
LEFT JOIN denominators USING (start_year, denominator_id, span_id);
