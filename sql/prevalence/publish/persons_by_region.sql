-- The counts of persons behind the views of prevalence.
CREATE OR REPLACE TEMP VIEW persons_by_region AS
SELECT index_date, duration_years, CASE WHEN is_band THEN 'band' ELSE 'within' END AS kind, years_to,
    internal.window_start(index_date, duration_years) AS start_year,
    site, sex, region AS name, breakdown, category, age_group, n_alive + n_lost_alive AS n,
    'region' AS level
FROM internal.prevalence_cells JOIN internal.strata USING (stratum_id) JOIN internal.age_spans USING (span_id);
