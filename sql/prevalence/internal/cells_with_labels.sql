-- Cells, from the table or CTE of that name, in the columns of the public views.
CREATE OR REPLACE MACRO internal.cells_with_labels(cells_name) AS TABLE
SELECT index_date, duration_years, years_from, years_to, is_band, stratum_id, span_id,
    site, sex, region, breakdown, category, age_group, age_from,
    strata.is_total OR age_spans.is_total AS is_total,
    n_alive, n_lost, n_lost_alive,
    n_alive + n_lost_alive AS persons,
    sqrt(n_alive + n_lost_alive) AS persons_se,
    persons_lower, persons_upper, population,
    internal.per_100k((n_alive + n_lost_alive), population) AS per_100k,
    internal.per_100k(sqrt(n_alive + n_lost_alive), population) AS per_100k_se,
    internal.per_100k(persons_lower, population) AS per_100k_lower,
    internal.per_100k(persons_upper, population) AS per_100k_upper,
    coverage
FROM query_table(cells_name) JOIN internal.strata USING (stratum_id) JOIN internal.age_spans USING (span_id);
