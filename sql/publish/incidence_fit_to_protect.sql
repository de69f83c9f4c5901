-- The counts of incidence_fit. A period's total, less its other years, would give away a year that
-- is hidden in incidence_rates.
CREATE OR REPLACE TEMP VIEW incidence_fit_to_protect AS
SELECT site, sex, period, age_group, observed_cases AS n,
    CASE WHEN period = 'all' THEN 8 ELSE 1 END * CASE WHEN age_group = 'all' THEN 2 ELSE 1 END AS worth,
    age_group = 'all' AND period <> 'all' AND EXISTS (
        FROM incidence_marks AS yearly
        WHERE is_hidden AND region = 'all' AND breakdown = 'all' AND yearly.site = fit.site AND yearly.sex = fit.sex
            AND year::VARCHAR BETWEEN left(period, 4) AND right(period, 4)
    ) AS is_revealing
FROM incidence_fit AS fit;
