-- What the registry counted, over all its regions. is_partial: some region lies outside the count.
CREATE TEMP TABLE report_counted AS
SELECT index_date, duration_years, site, sex, age_group, age_from, is_hidden,
    persons, persons_lower, persons_upper, per_100k, per_100k_lower, per_100k_upper, coverage,
    lacks_a_region(internal.window_start(index_date, duration_years)) AS is_partial,
    false AS is_national
FROM published_prevalence, report_scope
WHERE region = 'all' AND breakdown = 'all' AND (index_date = last_date OR age_group = 'all');
