-- The cells to resample, each with a label that seeds its random numbers.
CREATE TEMP VIEW bootstrap_cells AS
SELECT index_date, duration_years, site_id, subgroup_id, stratum_id, span_id,
    n_alive + n_lost_alive AS persons,
    concat_ws('|', index_date, duration_years, site, sex, region, breakdown, category, age_group) AS label
FROM internal.prevalence_cells JOIN internal.strata USING (stratum_id) JOIN internal.age_spans USING (span_id)
WHERE NOT is_band
ORDER BY index_date, duration_years, site_id, subgroup_id, span_id;

-- The tumours that a site's window would count if nobody had died, for Gail's variance. They are
-- drawn in the order of these columns, so a seed gives the same resamples whatever the order of the file.
CREATE TEMP MACRO incident_cases(on_date, n_years, wanted_site) AS TABLE
SELECT profile_id, age_class, curve, days, died,
    (on_date - diagnosis_date)::INTEGER AS days_to_index,
    age < 110 AS can_survive
FROM (
    SELECT *, least(internal.age_on(internal.ymd(on_date), birth_ymd), 200) AS age
    FROM survival_records
    WHERE is_counted AND site_set IN (SELECT site_set FROM internal.site_sets WHERE site_id = wanted_site)
        AND diagnosis_ymd <= internal.ymd(on_date)
        AND diagnosis_ymd > internal.years_before(internal.ymd(on_date), n_years)
        AND previous_ymd <= internal.years_before(internal.ymd(on_date), n_years)
)
JOIN internal.ages USING (age)
JOIN internal.profiles USING (profile_id)
WHERE first_year <= internal.window_start(on_date, n_years);
