-- The back-test of the projection in report_trend.
CREATE TEMP VIEW report_trend_backtest AS
SELECT index_date, site, is_hidden, years_ahead, predicted, predicted_lower, predicted_upper, counted
FROM published_projection_backtest, report_scope
WHERE duration_years = main_duration AND sex = total_sex AND EXISTS (FROM report_trend WHERE is_projected)
ORDER BY index_date;
