-- The completeness index: the modelled share of all survivors who were diagnosed in the registry's
-- years. One row per date, site, sex and class of age; classes span five years at most, whatever
-- the age groups of the results.
CREATE OR REPLACE VIEW completeness_index AS
SELECT * EXCLUDE (loadings),
    abs(ratio_se - ratio_se_numeric) / nullif(ratio, 0) AS delta_cv,
    CASE
        WHEN ratio_se = ratio_se_numeric THEN 0
        ELSE 100 * (ratio_se - ratio_se_numeric) / nullif(ratio_se, 0)
    END AS percent_difference
FROM internal.completeness_ratios;
COMMENT ON COLUMN completeness_index.registry_years IS 'Years of registration up to the index date (L).';
COMMENT ON COLUMN completeness_index.ratio IS 'The completeness index (R), at the middle of the class.';
COMMENT ON COLUMN completeness_index.ratio_se IS 'Standard error of ratio from analytic derivatives (VARCOMP).';
COMMENT ON COLUMN completeness_index.ratio_se_numeric IS 'Standard error of ratio from finite differences (NUMCOMP).';
COMMENT ON COLUMN completeness_index.delta_cv IS 'Absolute difference of the two standard errors, divided by ratio.';
COMMENT ON COLUMN completeness_index.percent_difference IS 'ratio_se less ratio_se_numeric, in percent of ratio_se.';
COMMENT ON COLUMN completeness_index.sex IS 'male or female: each has its own models.';
COMMENT ON COLUMN completeness_index.age_group IS 'Class of age on the index date, such as 0-4 or 85+.';
COMMENT ON COLUMN completeness_index.age_from IS 'First age of the class, for sorting.';
