-- The whole covariance matrix of the completeness index between classes of age, for each date, site
-- and sex.
CREATE OR REPLACE VIEW completeness_index_covariances AS
SELECT index_date, site, sex, one.age_group, one.age_from,
    other.age_group AS other_age_group, other.age_from AS other_age_from,
    list_dot_product(one.loadings, other.loadings) AS covariance
FROM internal.completeness_ratios AS one
JOIN internal.completeness_ratios AS other USING (index_date, site, sex);
COMMENT ON COLUMN completeness_index_covariances.other_age_group IS 'The other class of age.';
COMMENT ON COLUMN completeness_index_covariances.other_age_from IS 'Its first age, for sorting.';
COMMENT ON COLUMN completeness_index_covariances.covariance IS 'Covariance of the two indices.';
COMMENT ON COLUMN completeness_index_covariances.sex IS 'male or female: each has its own models.';
COMMENT ON COLUMN completeness_index_covariances.age_group IS 'Class of age on the index date, such as 0-4 or 85+.';
COMMENT ON COLUMN completeness_index_covariances.age_from IS 'First age of the class, for sorting.';
