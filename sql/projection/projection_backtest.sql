-- How well projection would have done: the registry's last years, projected from the cases and
-- follow-up before them, beside what was counted. It covers the whole country and all ages.
CREATE OR REPLACE VIEW projection_backtest AS
SELECT index_date, duration_years, site, sex, tested.is_total, years_ahead,
    estimate AS predicted, se AS predicted_se, lower_limit AS predicted_lower, upper_limit AS predicted_upper,
    persons AS counted
FROM (SELECT *, make_date(year, 12, 31) AS index_date FROM internal.projections WHERE quantity = 'backtest') AS tested
JOIN national_prevalence USING (index_date, duration_years, site, sex, area, age_group);

COMMENT ON COLUMN projection_backtest.years_ahead IS 'Years from the end of the data used to the index date.';
COMMENT ON COLUMN projection_backtest.predicted IS 'People projected to be living with the diagnosis.';
COMMENT ON COLUMN projection_backtest.counted IS 'People counted; the national estimate where coverage is partial.';
COMMENT ON COLUMN projection_backtest.is_total IS 'True if the row overlaps others. Rows without it add up, for one date and duration.';
