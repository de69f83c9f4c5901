-- Observed and fitted relative survival at all ages, in per cent.
CREATE TEMP VIEW report_cure_fit AS
SELECT site, sex, years, is_hidden, 100 * fit.observed AS observed, 100 * fitted AS fitted,
    100 * greatest(fit.observed - normal_quantile * observed_se, 0 * observed_se) AS observed_lower,
    100 * (fit.observed + normal_quantile * observed_se) AS observed_upper
FROM published_cure_fit AS fit, internal.settings
WHERE age_group = 'all'
ORDER BY years;
