-- The fitted values stay beside a hidden count, unless the fit's total is hidden: they add up to it.
CREATE OR REPLACE TEMP VIEW marked_incidence_fit AS
WITH fit AS (
    SELECT incidence_fit.*, is_hidden,
        bool_or(is_hidden AND period = 'all' AND age_group = 'all') OVER (PARTITION BY site, sex) AS is_unfitted
    FROM incidence_fit JOIN incidence_fit_marks USING (site, sex, period, age_group)
)
SELECT * EXCLUDE (is_unfitted) REPLACE (
    CASE WHEN NOT is_unfitted THEN fitted_cases END AS fitted_cases,
    CASE WHEN NOT is_unfitted THEN fitted_per_100k END AS fitted_per_100k
)
FROM fit;
