-- The rows of internal.prevalence_cells, with chi-square limits from the scipy function.
CREATE TEMP VIEW published_cells AS
SELECT counted_cells.* EXCLUDE (is_published),
    scipy_gamma_quantile((1 - confidence) / 2, n_alive + n_lost_alive) AS persons_lower,
    scipy_gamma_quantile((1 + confidence) / 2, n_alive + n_lost_alive + 1) AS persons_upper
FROM counted_cells, internal.settings
WHERE is_published
ORDER BY index_date, is_band, years_to, stratum_id, span_id;
