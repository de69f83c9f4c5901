-- The counts of incidence_fit. A period's total, less its other years, would give away a year that
-- is hidden in incidence_rates. The total of all periods is kept unless just one year is hidden.
CREATE OR REPLACE TEMP VIEW incidence_fit_to_protect AS
WITH hidden_years AS (
    SELECT site, sex, 'all' AS age_group, list(year::VARCHAR) AS years
    FROM incidence_marks
    WHERE is_hidden AND region = 'all' AND breakdown = 'all'
    GROUP BY site, sex
)
SELECT site, sex, period, age_group, observed_cases AS n,
    CASE WHEN period = 'all' THEN 8 ELSE 1 END * CASE WHEN age_group = 'all' THEN 2 ELSE 1 END AS worth,
    coalesce(CASE
        WHEN period = 'all' THEN len(years) = 1
        ELSE len(list_filter(years, lambda year: year BETWEEN left(period, 4) AND right(period, 4))) > 0
    END, false) AS is_revealing
FROM incidence_fit LEFT JOIN hidden_years USING (site, sex, age_group);
