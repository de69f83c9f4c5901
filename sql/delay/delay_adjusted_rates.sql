-- The rows of incidence_rates with each case weighted by its delay factor, which adds the cases not
-- yet reported. per_100k_se and the gamma limits allow for the error in fitted factors. It is empty
-- without [delay]. Rows without is_total add up, for one standard and breakdown; rates never do.
CREATE OR REPLACE VIEW delay_adjusted_rates AS
SELECT year, site, sex, region, breakdown, category, standard, is_total, cases, adjusted_cases, person_years,
    per_100k, per_100k_se, per_100k_se_approximate, per_100k_lower, per_100k_upper, coverage
FROM internal.adjusted_rates JOIN internal.strata USING (stratum_id);

COMMENT ON COLUMN delay_adjusted_rates.year IS 'Year of diagnosis.';
COMMENT ON COLUMN delay_adjusted_rates.site IS 'Site group. A tumour has one factor, that of its narrowest site.';
COMMENT ON COLUMN delay_adjusted_rates.standard IS 'The standard population whose age weights are used, or crude for none.';
COMMENT ON COLUMN delay_adjusted_rates.is_total IS 'True if the row overlaps others.';
COMMENT ON COLUMN delay_adjusted_rates.cases IS 'Tumours reported so far.';
COMMENT ON COLUMN delay_adjusted_rates.adjusted_cases IS 'Tumours expected once all are reported; NULL if one has no factor.';
COMMENT ON COLUMN delay_adjusted_rates.person_years IS 'The population at mid-year, at all ages.';
COMMENT ON COLUMN delay_adjusted_rates.per_100k IS 'Tumours per 100,000 person-years, adjusted for delay.';
COMMENT ON COLUMN delay_adjusted_rates.per_100k_se IS 'Standard error from the counts and the factors (Chen 2014, equation 2).';
COMMENT ON COLUMN delay_adjusted_rates.per_100k_se_approximate IS 'Standard error from the counts alone, as in SEER*Stat (equation 3).';
COMMENT ON COLUMN delay_adjusted_rates.coverage IS 'Share of the population whose registries had begun.';
