-- New tumours per 100,000 person-years, crude and age-standardised, with gamma limits. One row per
-- year of diagnosis, stratum and standard. Cases known only from a death certificate count. The
-- cases of rows without is_total add up, for one standard and breakdown; rates never do.
CREATE OR REPLACE VIEW incidence_rates AS
SELECT * EXCLUDE (stratum_id) FROM internal.rates_with_labels('internal.yearly_rates');

COMMENT ON COLUMN incidence_rates.year IS 'Year of diagnosis.';
COMMENT ON COLUMN incidence_rates.site IS 'Site group. Every tumour counts, so a person may count more than once.';
COMMENT ON COLUMN incidence_rates.standard IS 'The standard population whose age weights are used, or crude for none.';
COMMENT ON COLUMN incidence_rates.is_total IS 'True if the row overlaps others. Rows without it add up, for one standard and breakdown.';
COMMENT ON COLUMN incidence_rates.cases IS 'Tumours diagnosed. Those of unknown age are included here and in the crude rate only.';
COMMENT ON COLUMN incidence_rates.person_years IS 'The population at mid-year, at all ages.';
COMMENT ON COLUMN incidence_rates.per_100k IS 'Tumours per 100,000 person-years.';
COMMENT ON COLUMN incidence_rates.coverage IS 'Share of the population whose registries had begun.';
