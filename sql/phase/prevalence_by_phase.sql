-- The cells of `prevalence` split by phase of care, with gamma limits. One row per date, duration,
-- stratum, age group and phase; the three phases add up to the cell exactly. It is empty without
-- [phase_of_care]. Rows without is_total add up, for one date, duration and breakdown.
CREATE OR REPLACE VIEW prevalence_by_phase AS
SELECT index_date, duration_years, site, sex, region, breakdown, category, age_group, age_from, phase,
    strata.is_total OR age_spans.is_total AS is_total,
    CASE WHEN is_counted THEN 'counted' ELSE 'modelled' END AS basis,
    CASE WHEN filled.phase IS NULL THEN 0 ELSE persons END AS persons,
    CASE WHEN filled.phase IS NULL THEN 0 ELSE persons_se END AS persons_se,
    CASE WHEN filled.phase IS NULL THEN 0 ELSE filled.persons_lower END AS persons_lower,
    CASE WHEN filled.phase IS NULL THEN -ln((1 - confidence) / 2) ELSE filled.persons_upper END AS persons_upper,
    coverage
FROM internal.prevalence_cells
JOIN internal.phase_dates USING (index_date)
CROSS JOIN (VALUES ('initial'), ('continuing'), ('end_of_life')) AS phases(phase)
LEFT JOIN internal.phase_cells AS filled USING (index_date, duration_years, stratum_id, span_id, phase)
JOIN internal.strata USING (stratum_id)
JOIN internal.age_spans USING (span_id)
CROSS JOIN internal.settings
WHERE NOT is_band;

COMMENT ON COLUMN prevalence_by_phase.phase IS 'end_of_life: dies of any cause within 12 months. Otherwise initial: diagnosed under 12 months ago; or continuing.';
COMMENT ON COLUMN prevalence_by_phase.basis IS 'counted if follow-up reaches a year past the date; otherwise modelled, from each person''s chance of dying.';
COMMENT ON COLUMN prevalence_by_phase.persons IS 'People living with the diagnosis who are in this phase.';
