-- Those yet to be diagnosed are a model's, and are not scaled from anyone in the row.
CREATE OR REPLACE TEMP TABLE estimate_weights AS
WITH totals AS (
    SELECT {'index_date': index_date, 'duration_years': duration_years} AS period, area,
        persons - n_future AS figure, n_registered AS counted
    FROM internal.estimated_persons
    WHERE sex = 'both' AND age_group = 'all'
)
SELECT period.index_date, coalesce(period.duration_years, 0) AS years, area, weight FROM area_weights('totals');

CREATE OR REPLACE TEMP TABLE estimate_sources AS
WITH wanted AS (
    SELECT index_date, duration_years FROM internal.estimated_persons
    UNION SELECT index_date, duration_years FROM internal.estimate_backtests
    UNION FROM internal.windows
)
SELECT * REPLACE (coalesce(duration_years, 0) AS duration_years) FROM nearest_windows('wanted');

CREATE OR REPLACE TEMP VIEW estimate_fingerprints AS
SELECT * EXCLUDE (n_counted) RENAME (duration_years AS years) FROM area_fingerprints('estimate_sources');

-- Without cases, the estimate is complete prevalence.
CREATE OR REPLACE TEMP VIEW keyed_estimated_prevalence AS
SELECT * REPLACE (coalesce(complete_weight, weight) AS weight)
FROM (SELECT *, coalesce(duration_years, 0) AS years FROM estimated_prevalence)
LEFT JOIN estimate_fingerprints USING (index_date, years, site, sex, area, age_group)
LEFT JOIN estimate_weights USING (index_date, years, area)
LEFT JOIN (
    SELECT * RENAME (weight AS complete_weight) FROM complete_weights WHERE NOT EXISTS (FROM internal.profiles)
) USING (site, age_group);

-- A projected year is rounded by the tumours, and takes the weight, of the last one registered.
CREATE OR REPLACE TEMP VIEW keyed_estimated_incidence AS
WITH members AS (
    SELECT year AS counted_year, site, sex, area, age_group, internal.fingerprint_sum(fingerprint) AS fingerprint
    FROM tumour_fingerprints JOIN (SELECT DISTINCT region, area FROM regions_of_areas) USING (region)
    GROUP BY year, site, sex, area, age_group
),
totals AS (
    SELECT year AS period, area, cases AS figure, n_registered AS counted
    FROM internal.estimated_cases
    WHERE sex = 'both' AND age_group = 'all'
)
FROM (SELECT estimates.*, least(year, last_year) AS counted_year FROM estimated_incidence AS estimates, internal.settings)
LEFT JOIN members USING (counted_year, site, sex, area, age_group)
LEFT JOIN (SELECT * RENAME (period AS counted_year) FROM area_weights('totals')) USING (counted_year, area);

CREATE OR REPLACE TEMP VIEW keyed_estimate_backtest AS
FROM (SELECT *, coalesce(duration_years, 0) AS years FROM estimate_backtest)
LEFT JOIN (FROM estimate_fingerprints WHERE area = 'all' AND age_group = 'all') USING (index_date, years, site, sex)
LEFT JOIN (SELECT max(weight) AS weight FROM estimate_weights WHERE years > 0) ON true;
