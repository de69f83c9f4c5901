-- A projection is rounded by the people of the last count, so that its years cannot be averaged.
CREATE OR REPLACE TEMP VIEW last_area_fingerprints AS
WITH last_windows AS (
    SELECT *, index_date AS counted_date, duration_years AS counted_years
    FROM internal.windows, regions_of_areas
    WHERE index_date = (SELECT max(index_date) FROM internal.windows)
)
SELECT * EXCLUDE (index_date, n_counted) FROM area_fingerprints('last_windows');

CREATE OR REPLACE TEMP TABLE projection_weights AS
SELECT area, arg_max(weight, (index_date, duration_years)) AS weight FROM national_weights GROUP BY area;

CREATE OR REPLACE TEMP VIEW keyed_projected_prevalence AS
FROM projected_prevalence
LEFT JOIN last_area_fingerprints USING (duration_years, site, sex, area, age_group)
LEFT JOIN projection_weights USING (area);

CREATE OR REPLACE TEMP VIEW keyed_projected_incidence AS
FROM projected_incidence
LEFT JOIN (
    FROM last_area_fingerprints WHERE duration_years = (SELECT min(duration_years) FROM internal.windows)
) USING (site, sex, area, age_group)
LEFT JOIN projection_weights USING (area);

CREATE OR REPLACE TEMP VIEW keyed_prevalence_trend AS
SELECT *, 'counted' AS basis FROM keyed_national_prevalence
UNION ALL BY NAME
SELECT *, 'projected' AS basis FROM keyed_projected_prevalence;

-- `counted` is a row of national_prevalence.
CREATE OR REPLACE TEMP VIEW keyed_projection_backtest AS
SELECT projection_backtest.*, n_counted, fingerprint, weight, area, age_group
FROM projection_backtest
JOIN (FROM keyed_national_prevalence WHERE area = 'all' AND age_group = 'all') USING (index_date, duration_years, site, sex);
