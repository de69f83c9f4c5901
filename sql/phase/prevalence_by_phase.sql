-- The cells of `prevalence` split by phase of care, with gamma limits. One row per date, duration,
-- stratum, age group and phase; the three phases add up to the cell exactly. It is empty without
-- [phase_of_care]. Rows without is_total add up, for one date, duration and breakdown.
CREATE OR REPLACE VIEW prevalence_by_phase AS
SELECT * EXCLUDE (fingerprint) FROM internal.phase_rows;

COMMENT ON COLUMN prevalence_by_phase.phase IS 'end_of_life: dies of any cause within 12 months. Otherwise initial: diagnosed under 12 months ago; or continuing.';
COMMENT ON COLUMN prevalence_by_phase.basis IS 'counted if follow-up reaches a year past the date; otherwise modelled, from each person''s chance of dying.';
COMMENT ON COLUMN prevalence_by_phase.persons IS 'People living with the diagnosis who are in this phase.';
