-- Observed (Ederer II) beside fitted relative survival, to judge the cure models behind the
-- completeness index. It follows each person's first tumour of a site, in the regions covered since
-- first_year, and pools all years of diagnosis. It is not age-standardised.
CREATE OR REPLACE VIEW cure_fit AS
SELECT site, sex,
    CASE
        WHEN age_from IS NULL THEN 'all'
        WHEN age_to IS NULL THEN age_from || '+'
        ELSE age_from || '-' || (age_to - 1)
    END AS age_group,
    age_from,
    age_from IS NULL AS is_total,
    years, n_at_risk, deaths, observed, observed_se, fitted,
    (observed - fitted) / nullif(observed_se, 0) AS residual
FROM internal.cure_cells
ORDER BY site, sex, age_from NULLS LAST, years;
COMMENT ON COLUMN cure_fit.sex IS 'male or female: each has its own model.';
COMMENT ON COLUMN cure_fit.age_group IS 'Age at diagnosis, such as 45-54 or 75+; or all.';
COMMENT ON COLUMN cure_fit.is_total IS 'True for all ages.';
COMMENT ON COLUMN cure_fit.years IS 'Whole years since diagnosis.';
COMMENT ON COLUMN cure_fit.n_at_risk IS 'People known to be alive after these years.';
COMMENT ON COLUMN cure_fit.deaths IS 'Deaths of any cause in the last of these years.';
COMMENT ON COLUMN cure_fit.observed IS 'Relative survival by Ederer II. It can exceed 1, and is NULL from a gap in the life table on.';
COMMENT ON COLUMN cure_fit.observed_se IS 'Its standard error, by Greenwood''s formula.';
COMMENT ON COLUMN cure_fit.fitted IS 'Relative survival from the model''s excess hazard, averaged over the same people at risk as Ederer II; NULL if the model failed.';
COMMENT ON COLUMN cure_fit.residual IS 'Observed minus fitted, in standard errors. Survival is cumulative, so successive years are strongly correlated.';
