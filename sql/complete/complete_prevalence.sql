-- Complete prevalence: people alive at the end of index_date who were ever diagnosed, in the regions
-- covered since the registry began. One row per date, site, sex and age group. Rows without
-- is_total add up for one date; their variances do not, so use complete_prevalence_for_ages.
CREATE OR REPLACE VIEW complete_prevalence AS
FROM internal.complete_sums;
COMMENT ON COLUMN complete_prevalence.observed IS 'People counted, who were first diagnosed in the years of the registry.';
COMMENT ON COLUMN complete_prevalence.persons_se IS 'Standard error of persons, with the covariances between ages (Gigli 2007, equation 8).';
COMMENT ON COLUMN complete_prevalence.persons_se_naive IS 'The same without those covariances (equation 12), for comparison only.';
COMMENT ON COLUMN complete_prevalence.persons_se_bootstrap IS 'The same from recounting and refitting resamples (equation 7); NULL unless bootstrap is set.';
COMMENT ON COLUMN complete_prevalence.is_total IS 'True if the row overlaps others. Rows without it add up, for one date.';
COMMENT ON COLUMN complete_prevalence.persons IS 'People ever diagnosed: those counted, and those modelled from before the registry began.';
