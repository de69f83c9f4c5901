-- Observed beside complete prevalence on its last date, by age and sex.
CREATE TEMP VIEW report_complete AS
SELECT index_date, site, sex, age_group, age_from, is_hidden, observed,
    persons, persons_lower, persons_upper, per_100k, per_100k_lower, per_100k_upper
FROM published_complete_prevalence, report_complete_date
WHERE index_date = last_date
ORDER BY age_group = 'all', age_from NULLS LAST;
