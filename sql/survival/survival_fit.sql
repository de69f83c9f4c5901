-- Kaplan-Meier beside fitted all-cause survival, to judge the flexible models. It follows the
-- tumours that each model was fitted on, and is empty unless lost_to_follow_up is flexible.
CREATE OR REPLACE VIEW survival_fit AS
SELECT model_id, kind, site, index_date, cells.sex, age_group, age_from, is_total,
    years, n_at_risk, deaths, observed, observed_se, fitted,
    (observed - fitted) / nullif(observed_se, 0) AS residual
FROM internal.survival_cells AS cells JOIN models USING (model_id)
ORDER BY model_id, cells.sex, age_from NULLS LAST, age_group DESC, years;
COMMENT ON COLUMN survival_fit.index_date IS 'The date whose model this is.';
COMMENT ON COLUMN survival_fit.age_group IS 'Age at diagnosis: 0-59, 60-69, 70+, unknown or all.';
COMMENT ON COLUMN survival_fit.is_total IS 'True for both sexes or all ages.';
COMMENT ON COLUMN survival_fit.years IS 'Years since diagnosis: 0.25, 0.5, 1, 2 and so on, for as long as anyone is followed.';
COMMENT ON COLUMN survival_fit.n_at_risk IS 'Cases at risk of death on the last day of these years.';
COMMENT ON COLUMN survival_fit.deaths IS 'Deaths of any cause since the preceding value of years.';
COMMENT ON COLUMN survival_fit.observed IS 'Survival by Kaplan-Meier.';
COMMENT ON COLUMN survival_fit.observed_se IS 'Its standard error, by Greenwood''s formula.';
COMMENT ON COLUMN survival_fit.fitted IS 'Survival from the model''s hazard, averaged over the same cases at risk as Kaplan-Meier; NULL where no flexible model could be fitted.';
COMMENT ON COLUMN survival_fit.residual IS 'Observed minus fitted, in standard errors. Survival is cumulative, so successive years are strongly correlated.';
