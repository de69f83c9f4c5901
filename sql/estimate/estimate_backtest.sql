-- How the estimate does on the registry's own data, in the areas registered since first_year: it is
-- made again from some of the years, and set beside what all the years give.
CREATE OR REPLACE VIEW estimate_backtest AS
FROM internal.estimate_backtests;

COMMENT ON COLUMN estimate_backtest.direction IS 'earlier: the first half of the years is withheld, which tests n_before_registry. later: the last years are, which tests the projection.';
COMMENT ON COLUMN estimate_backtest.years_used IS 'Years of diagnosis that the prediction rests on.';
COMMENT ON COLUMN estimate_backtest.predicted IS 'Persons as estimated from those years.';
COMMENT ON COLUMN estimate_backtest.counted IS 'Persons as counted from all the years, corrected only for late reports and for regions without a registry.';
