-- Observed and fitted survival at all ages, in per cent.
CREATE TEMP VIEW report_estimate_fit AS
SELECT site, sex, years_to AS years, is_hidden, 100 * observed_survival AS observed, 100 * fitted_survival AS fitted
FROM published_estimate_fit
WHERE age_group = 'all'
ORDER BY years;
