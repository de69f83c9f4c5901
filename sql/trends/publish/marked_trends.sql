-- A slope and the other years' rates would give a hidden one away. The rest keep the decimals that
-- one person cannot account for, since some published rates are rounded so too.
CREATE OR REPLACE TEMP VIEW marked_trends AS
WITH hidden_years AS (
    SELECT 0 AS duration, site, sex, region, breakdown, category, list(year) AS years
    FROM incidence_marks
    WHERE is_hidden
    GROUP BY ALL
    UNION ALL
    SELECT duration_years, site, sex, region, breakdown, category, list(year(index_date))
    FROM duration_marks
    WHERE is_hidden AND age_group = 'all'
    GROUP BY ALL
)
SELECT measure, duration_years, from_year, to_year, site, sex, region, breakdown, category, standard, is_total, n_points,
    round(COLUMNS('^percent_per_year.*'), decimals) AS '\0',
    coalesce(list_max(years) >= from_year, false) AS is_hidden
FROM (
    SELECT *, coalesce(duration_years, 0) AS duration,
        least(coarse_digits((percent_per_year_se * sqrt(people)), percent_per_year_se), 3) AS decimals
    FROM labelled_trends
)
LEFT JOIN hidden_years USING (duration, site, sex, region, breakdown, category);
