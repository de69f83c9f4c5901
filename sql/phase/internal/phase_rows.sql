-- The rows of prevalence_by_phase, with the fingerprints of their people.
CREATE OR REPLACE VIEW internal.phase_rows AS
SELECT index_date, duration_years, site, sex, region, breakdown, category, age_group, age_from, phase,
    strata.is_total OR age_spans.is_total AS is_total,
    CASE WHEN is_counted THEN 'counted' ELSE 'modelled' END AS basis,
    CASE WHEN filled.phase IS NULL THEN 0 ELSE persons END AS persons,
    CASE WHEN filled.phase IS NULL THEN 0 ELSE persons_se END AS persons_se,
    CASE WHEN filled.phase IS NULL THEN 0 ELSE filled.persons_lower END AS persons_lower,
    CASE WHEN filled.phase IS NULL THEN -ln((1 - confidence) / 2) ELSE filled.persons_upper END AS persons_upper,
    coverage, filled.fingerprint
FROM internal.prevalence_cells
JOIN internal.phase_dates USING (index_date)
CROSS JOIN (VALUES ('initial'), ('continuing'), ('end_of_life')) AS phases(phase)
LEFT JOIN internal.phase_cells AS filled USING (index_date, duration_years, stratum_id, span_id, phase)
JOIN internal.strata USING (stratum_id)
JOIN internal.age_spans USING (span_id)
CROSS JOIN internal.settings
WHERE NOT is_band;
