-- Each phase is rounded by its own people.
CREATE OR REPLACE TEMP VIEW keyed_prevalence_by_phase AS
FROM prevalence_by_phase
LEFT JOIN (
    SELECT index_date, duration_years, site, sex, region, breakdown, category, age_group, phase, fingerprint
    FROM internal.phase_cells JOIN internal.strata USING (stratum_id) JOIN internal.age_spans USING (span_id)
) USING (index_date, duration_years, site, sex, region, breakdown, category, age_group, phase);
