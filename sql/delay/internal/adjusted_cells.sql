-- The rows of internal.adjusted_prevalence. The upper gamma limit adds one person of the cell's mean
-- factor, so with factors of 1 the limits are the exact Poisson ones.
CREATE TEMP VIEW adjusted_cells AS
WITH ceilings AS (
    SELECT index_date, duration_years, site_id, max(largest_factor) AS largest_factor
    FROM internal.windows
    JOIN internal.largest_factors
        ON year BETWEEN internal.window_start(index_date, duration_years) AND year(index_date)
    GROUP BY index_date, duration_years, site_id
),
survivor_totals AS (
    SELECT index_date, duration_years, stratum_id, span_id, population, coverage,
        n_alive + n_lost_alive AS counted,
        counted + CASE WHEN extra.stratum_id IS NULL THEN 0 ELSE extra_persons END AS y,
        counted + CASE WHEN extra.stratum_id IS NULL THEN 0 ELSE extra_variance END AS v,
        CASE WHEN counted = 0 THEN largest_factor ELSE y / counted END AS m,
        m * m AS z
    FROM internal.prevalence_cells
    JOIN internal.strata USING (stratum_id)
    LEFT JOIN adjusted_survivors AS extra USING (index_date, duration_years, stratum_id, span_id)
    LEFT JOIN ceilings USING (index_date, duration_years, site_id)
    WHERE NOT is_band
)
SELECT index_date, duration_years, stratum_id, span_id, population, coverage,
    per_100k AS persons, per_100k_se AS persons_se, per_100k_lower AS persons_lower, per_100k_upper AS persons_upper
FROM with_gamma_limits('survivor_totals')
ORDER BY index_date, duration_years, stratum_id, span_id;
