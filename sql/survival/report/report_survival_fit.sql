-- Kaplan-Meier and fitted survival of each site's latest flexible model, in per cent.
CREATE TEMP VIEW report_survival_fit AS
SELECT site, sex, years, is_hidden, 100 * fit.observed AS observed, 100 * fitted AS fitted,
    100 * greatest(fit.observed - normal_quantile * observed_se, 0 * observed_se) AS observed_lower,
    100 * least(fit.observed + normal_quantile * observed_se, 1 + 0 * observed_se) AS observed_upper
FROM published_survival_fit AS fit, internal.settings
WHERE age_group = 'all' AND stands_for_site(site, sex)
QUALIFY index_date = max(index_date) OVER (PARTITION BY site)
ORDER BY years;
