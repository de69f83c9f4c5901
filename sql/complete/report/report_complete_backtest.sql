-- The back-test of each site's complete prevalence, where there is one.
CREATE TEMP VIEW report_complete_backtest AS
SELECT site, years_used, years_predicted, predicted, predicted_lower, predicted_upper, counted
FROM published_complete_prevalence_backtest
WHERE stands_for_site(site, sex) AND age_group = 'all' AND predicted IS NOT NULL AND counted > 0;
