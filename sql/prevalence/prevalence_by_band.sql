-- The people of the longest duration in `prevalence`, split by completed years since diagnosis. With
-- repeat tumours, bands are not differences of the shorter durations. Rows without is_total add up,
-- for one date and breakdown.
CREATE OR REPLACE VIEW prevalence_by_band AS
SELECT * EXCLUDE (is_band, stratum_id, span_id)
FROM internal.cells_with_labels('internal.prevalence_cells')
WHERE is_band;
