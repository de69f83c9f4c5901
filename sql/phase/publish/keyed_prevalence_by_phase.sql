-- Each phase is rounded by its own people.
CREATE OR REPLACE TEMP VIEW keyed_prevalence_by_phase AS FROM internal.phase_rows;
