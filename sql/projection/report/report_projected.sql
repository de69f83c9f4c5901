-- The country's projection of the main duration.
CREATE TEMP TABLE report_projected AS
SELECT index_date, duration_years, site, is_hidden, persons, persons_lower, persons_upper
FROM published_projected_prevalence, report_scope
WHERE duration_years = main_duration AND stands_for_site(site, sex) AND age_group = 'all' AND area = 'all'
    AND (persons IS NOT NULL OR is_hidden)
ORDER BY index_date;
