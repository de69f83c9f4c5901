-- The fitted values stay beside a hidden count, unless the whole fit has few cases: they add up to those.
CREATE OR REPLACE TEMP VIEW marked_incidence_fit AS
SELECT fit.* EXCLUDE (is_few) REPLACE (
    CASE WHEN NOT is_few THEN fitted_cases END AS fitted_cases,
    CASE WHEN NOT is_few THEN fitted_per_100k END AS fitted_per_100k
), is_hidden
FROM (SELECT *, is_small_count(max(observed_cases) OVER (PARTITION BY site, sex)) AS is_few FROM incidence_fit) AS fit
JOIN incidence_fit_marks USING (site, sex, period, age_group);
