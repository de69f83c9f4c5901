-- The count of the main window beside the same adjusted for delay, where both can be shown.
CREATE TEMP TABLE report_delayed_prevalence AS
SELECT index_date, duration_years, site, is_partial, counted.persons AS counted,
    adjusted.persons, adjusted.persons_lower, adjusted.persons_upper
FROM published_delay_adjusted_prevalence AS adjusted
JOIN report_counted AS counted USING (index_date, duration_years, site, sex, age_group)
CROSS JOIN report_scope
WHERE index_date = last_date AND duration_years = main_duration AND stands_for_site(site, sex) AND age_group = 'all'
    AND region = 'all' AND breakdown = 'all' AND adjusted.persons > 0 AND counted.persons > 0;
