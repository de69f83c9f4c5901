-- The last ten years' incidence under one standard, as reported and adjusted for delay.
CREATE TEMP VIEW report_rates AS
SELECT site, year, reported.is_hidden OR coalesce(adjusted.is_hidden, false) AS is_hidden,
    reported.cases, reported.per_100k, reported.per_100k_lower, reported.per_100k_upper,
    adjusted.adjusted_cases,
    adjusted.per_100k AS adjusted_per_100k,
    adjusted.per_100k_lower AS adjusted_per_100k_lower,
    adjusted.per_100k_upper AS adjusted_per_100k_upper,
    lacks_a_region(year) AS is_partial
FROM published_incidence_rates AS reported
LEFT JOIN published_delay_adjusted_rates AS adjusted USING (year, site, sex, region, breakdown, category, standard)
WHERE stands_for_site(site, sex) AND region = 'all' AND breakdown = 'all'
    AND standard = (FROM report_standard) AND year > (SELECT last_year - 10 FROM internal.settings)
ORDER BY year;
