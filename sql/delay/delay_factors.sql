-- What a case reported so far is multiplied by to allow for those still to come, by year of diagnosis,
-- site and any other keys of the model or the file. A key that is not in use is `both` or `all`.
CREATE OR REPLACE VIEW delay_factors AS
SELECT * EXCLUDE (factor_id) FROM internal.delay_factors ORDER BY site, sex, age_from, region, category, year;

COMMENT ON COLUMN delay_factors.year IS 'Year of diagnosis.';
COMMENT ON COLUMN delay_factors.site IS 'Site group. A case takes the factor of its narrowest one, in totals too.';
COMMENT ON COLUMN delay_factors.age_group IS 'Age at diagnosis, such as 50-64; or unknown, or all.';
COMMENT ON COLUMN delay_factors.region IS 'Region of residence, unknown, or all.';
COMMENT ON COLUMN delay_factors.breakdown IS 'The breakdowns that the factor depends on, separated by commas, or all for none.';
COMMENT ON COLUMN delay_factors.category IS 'The value of each of those breakdowns, or all.';
COMMENT ON COLUMN delay_factors.factor IS 'Cases once all are reported, per case reported so far; NULL if it cannot be estimated.';
COMMENT ON COLUMN delay_factors.factor_se IS 'Standard error of factor; 0 for a published one.';
COMMENT ON COLUMN delay_factors.model_id IS 'The row of models that gave the factor; NULL for a published one.';
