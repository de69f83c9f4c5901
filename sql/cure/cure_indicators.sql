-- How many patients are cured, how soon, and what share of the survivors that is, from the cure
-- models of complete prevalence. The figures are NULL where relative survival shows no plateau within
-- follow-up, with the reason in warnings, and in a group of under 10 patients.
CREATE OR REPLACE VIEW cure_indicators AS
SELECT * EXCLUDE (n_patients) FROM internal.cure_figures
ORDER BY site, sex, age_from NULLS LAST;

COMMENT ON COLUMN cure_indicators.sex IS 'male, female, or both for the two together.';
COMMENT ON COLUMN cure_indicators.age_group IS 'Age at diagnosis, such as 45-54 or 85+; or all.';
COMMENT ON COLUMN cure_indicators.is_total IS 'True if the row''s patients are in other rows too.';
COMMENT ON COLUMN cure_indicators.cure_fraction IS 'The share of the patients diagnosed in the registry''s years who will not die of the cancer, from 0 to 1.';
COMMENT ON COLUMN cure_indicators.years_to_cure IS 'Years after diagnosis from which relative survival over the next five years is above 95%.';
COMMENT ON COLUMN cure_indicators.cured_share IS 'The share of all survivors on the last index date who will not die of the cancer, from 0 to 1.';
