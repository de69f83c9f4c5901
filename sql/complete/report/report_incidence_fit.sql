-- Observed and fitted incidence by age, over all the registry's years.
CREATE TEMP VIEW report_incidence_fit AS
SELECT site, sex, age_group, age_from, is_hidden, observed_per_100k AS observed, fitted_per_100k AS fitted
FROM published_incidence_fit
WHERE period = 'all' AND age_from IS NOT NULL AND age_group <> 'all'
ORDER BY age_from;
