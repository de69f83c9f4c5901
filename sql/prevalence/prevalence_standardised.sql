-- Age-standardised limited-duration prevalence with gamma limits. One row per date, duration,
-- stratum and standard. People of unknown age are left out. Proportions never add up across rows.
CREATE OR REPLACE VIEW prevalence_standardised AS
SELECT index_date, duration_years, site, sex, region, breakdown, category, standard, is_total,
    per_100k, per_100k_se, per_100k_lower, per_100k_upper
FROM internal.standardised_prevalence JOIN internal.strata USING (stratum_id);

COMMENT ON COLUMN prevalence_standardised.is_total IS 'True if the row overlaps others.';
COMMENT ON COLUMN prevalence_standardised.per_100k IS 'Persons per 100,000, had the population the standard''s ages.';
