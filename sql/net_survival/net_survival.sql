-- Survival so many years after a first tumour of the site, at ages 15 to 99: observed, and net of
-- other causes of death by Ederer II and Pohar Perme. Choose one approach, span of years, method
-- and breakdown. It is empty without [net_survival].
CREATE OR REPLACE VIEW net_survival AS
SELECT * EXCLUDE (fewest_at_risk, observed) FROM internal.net_survival_rows;

COMMENT ON COLUMN net_survival.approach IS 'cohort follows those diagnosed from from_year to to_year; period uses everyone''s time at risk in those years.';
COMMENT ON COLUMN net_survival.from_year IS 'First year of diagnosis of the cohort, or first year of the period.';
COMMENT ON COLUMN net_survival.to_year IS 'Last year of diagnosis of the cohort, or last year of the period.';
COMMENT ON COLUMN net_survival.method IS 'observed counts deaths of any cause; ederer2 and pohar_perme take away those that the life table expects.';
COMMENT ON COLUMN net_survival.years IS 'Years since diagnosis.';
COMMENT ON COLUMN net_survival.region IS 'Region of residence, unknown, or all. Each region takes part from its registry''s first year.';
COMMENT ON COLUMN net_survival.age_group IS 'Age at diagnosis: 15-44, 45-54, 55-64, 65-74 or 75+; all for these together; standardised for their mean with ICSS weights.';
COMMENT ON COLUMN net_survival.age_from IS 'First age of the group, for sorting; NULL for all and standardised.';
COMMENT ON COLUMN net_survival.is_total IS 'True if the row overlaps others. In rows without it n and deaths add up, for one approach, span, method, years and breakdown.';
COMMENT ON COLUMN net_survival.icss IS 'The International Cancer Survival Standard, 1, 2 or 3, by which the site is standardised.';
COMMENT ON COLUMN net_survival.n IS 'People who give time at risk within these years since diagnosis.';
COMMENT ON COLUMN net_survival.deaths IS 'Their deaths of any cause in that time.';
COMMENT ON COLUMN net_survival.survival IS 'The share who survive, where 1 is everyone. Net survival may exceed 1. NULL if under 10 are at risk in some month, or the life table has a gap.';
