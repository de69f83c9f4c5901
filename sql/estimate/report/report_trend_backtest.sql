-- The back-test of the projection in report_trend.
CREATE TEMP VIEW report_trend_backtest AS
SELECT tests.*, first_year + years_used - 1 AS last_year_used,
    NOT EXISTS (
        SELECT area FROM regions, (SELECT first_year AS start FROM internal.settings)
        GROUP BY area HAVING coalesce(min(regions.first_year) > any_value(start), true)
    ) AS is_whole_country
FROM published_estimate_backtest AS tests, report_scope, internal.settings
WHERE direction = 'later' AND duration_years = main_duration AND stands_for_site(site, sex)
    AND EXISTS (FROM report_trend WHERE is_projected)
ORDER BY index_date;
