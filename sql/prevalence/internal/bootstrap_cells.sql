-- The cells to resample, each with a label that seeds its random numbers.
CREATE TEMP VIEW bootstrap_cells AS
SELECT index_date, duration_years, site_id, subgroup_id, stratum_id, span_id,
    n_alive + n_lost_alive AS persons,
    concat_ws('|', index_date, duration_years, site, sex, region, breakdown, category, age_group) AS label
FROM internal.prevalence_cells JOIN internal.strata USING (stratum_id) JOIN internal.age_spans USING (span_id)
WHERE NOT is_band
ORDER BY index_date, duration_years, site_id, subgroup_id, span_id;
