-- The country's estimates, for the windows in which they differ from the count.
CREATE TEMP TABLE report_national AS
SELECT index_date, duration_years, site, sex, age_group, national.age_from, national.is_hidden,
    national.persons, national.persons_lower, national.persons_upper,
    national.per_100k, national.per_100k_lower, national.per_100k_upper, counted.coverage,
    false AS is_partial,
    true AS is_national
FROM published_national_prevalence AS national
JOIN report_counted AS counted USING (index_date, duration_years, site, sex, age_group)
WHERE area = 'all' AND is_partial;
