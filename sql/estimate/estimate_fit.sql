-- The estimate's model of survival beside the data, by age at diagnosis and interval of follow-up.
-- Deaths are from all causes. Where a later tumour takes a person over, follow-up ends there.
CREATE OR REPLACE VIEW estimate_fit AS
SELECT *,
    exp(-sum(deaths / person_years * (years_to - years_from)) OVER so_far) AS observed_survival,
    exp(-sum(fitted_deaths / person_years * (years_to - years_from)) OVER so_far) AS fitted_survival
FROM internal.hazard_fits
WINDOW so_far AS (PARTITION BY site, sex, age_group ORDER BY years_from);

COMMENT ON COLUMN estimate_fit.sex IS 'The sex that the model is for.';
COMMENT ON COLUMN estimate_fit.age_group IS 'Age at diagnosis, or all.';
COMMENT ON COLUMN estimate_fit.years_from IS 'Years since diagnosis at which the interval starts.';
COMMENT ON COLUMN estimate_fit.years_to IS 'Years since diagnosis at which it ends.';
COMMENT ON COLUMN estimate_fit.person_years IS 'Years lived under follow-up in the interval.';
COMMENT ON COLUMN estimate_fit.deaths IS 'Deaths seen in the interval.';
COMMENT ON COLUMN estimate_fit.fitted_deaths IS 'Deaths that the model gives for those years lived, other causes included.';
COMMENT ON COLUMN estimate_fit.observed_survival IS 'The share alive at years_to, from the deaths seen.';
COMMENT ON COLUMN estimate_fit.fitted_survival IS 'The same from the fitted deaths.';
