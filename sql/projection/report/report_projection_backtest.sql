-- The last year of the back-test of report_projected.
CREATE TEMP VIEW report_projection_backtest AS
SELECT index_date, site, years_ahead, predicted, counted
FROM published_projection_backtest, report_scope
WHERE duration_years = main_duration AND stands_for_site(site, sex) AND predicted IS NOT NULL AND counted > 0
QUALIFY index_date = max(index_date) OVER (PARTITION BY site);
