-- A test of the completeness models at the end of the last year: they are fitted on the later half
-- of the registry's years, extend that half's count to all the years, and meet the real count.
CREATE OR REPLACE VIEW complete_prevalence_backtest AS
FROM internal.complete_backtests;
COMMENT ON COLUMN complete_prevalence_backtest.years_used IS 'The last years of diagnosis, on which the models were fitted and people counted.';
COMMENT ON COLUMN complete_prevalence_backtest.years_predicted IS 'The duration predicted: all the years of the registry.';
COMMENT ON COLUMN complete_prevalence_backtest.predicted IS 'People predicted to be alive within years_predicted of their first diagnosis.';
COMMENT ON COLUMN complete_prevalence_backtest.counted IS 'The same people, as counted.';
COMMENT ON COLUMN complete_prevalence_backtest.is_total IS 'True if the row overlaps others. Rows without it add up.';
COMMENT ON COLUMN complete_prevalence_backtest.age_group IS 'Age at the end of the last year, such as 0-4 or 85+; or unknown, or all.';
