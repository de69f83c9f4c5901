-- The country's totals on the last date, for the windows in which they differ from the count.
CREATE TEMP TABLE report_national AS
SELECT index_date, duration_years, site, national.is_hidden,
    national.persons, national.persons_lower, national.persons_upper
FROM published_national_prevalence AS national
JOIN report_counted_durations USING (index_date, duration_years, site, sex, age_group)
WHERE area = 'all' AND is_partial AND (national.persons IS NOT NULL OR national.is_hidden)
ORDER BY duration_years;
