-- The rows of internal.standardised_prevalence.
CREATE TEMP VIEW standardised_cells AS
WITH cells AS (
    SELECT {'index_date': index_date, 'duration_years': duration_years} AS key,
        stratum_id, span_id, n_alive + n_lost_alive AS n, population
    FROM counted_cells
    WHERE NOT is_band
),
sums AS (FROM internal.standardised_sums('cells'))
SELECT key.*, * EXCLUDE (key) FROM with_gamma_limits('sums') ORDER BY ALL;
