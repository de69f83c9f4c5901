-- Limited-duration prevalence at the end of each future year in an area's whole population. The limits
-- assume that trends and survival hold: read projection_backtest beside them. Rows without is_total
-- add up, for one date and duration.
CREATE OR REPLACE VIEW projected_prevalence AS
SELECT make_date(year, 12, 31) AS index_date, duration_years, site, sex, area, age_group, age_from, is_total,
    estimate AS persons, se AS persons_se, lower_limit AS persons_lower, upper_limit AS persons_upper,
    population,
    internal.per_100k(estimate, population) AS per_100k,
    internal.per_100k(se, population) AS per_100k_se,
    internal.per_100k(lower_limit, population) AS per_100k_lower,
    internal.per_100k(upper_limit, population) AS per_100k_upper
FROM internal.projections
WHERE quantity = 'prevalence';

COMMENT ON COLUMN projected_prevalence.population IS 'The area''s whole population on the index date, covered or not.';
COMMENT ON COLUMN projected_prevalence.is_total IS 'True if the row overlaps others. Rows without it add up, for one date and duration.';
COMMENT ON COLUMN projected_prevalence.index_date IS '31 December of the projected year.';
COMMENT ON COLUMN projected_prevalence.persons IS 'People projected to be living with the diagnosis.';
