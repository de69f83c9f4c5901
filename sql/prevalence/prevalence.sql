-- Limited-duration prevalence: people alive at the end of index_date who were diagnosed within
-- duration_years, with exact Poisson limits. One row per date, duration, stratum and age group.
-- Rows without is_total add up, for one date, duration and breakdown.
CREATE OR REPLACE VIEW prevalence AS
SELECT * EXCLUDE (years_from, years_to, is_band, stratum_id, span_id)
FROM internal.cells_with_labels('internal.prevalence_cells')
WHERE NOT is_band;
