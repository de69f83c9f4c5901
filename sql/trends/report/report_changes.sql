-- The trends of all regions under the report's standard, over the latest span and the whole.
CREATE TEMP VIEW report_changes AS
SELECT site, duration_years, from_year, to_year, is_hidden, COLUMNS('^percent_per_year'),
    lacks_a_region(from_year) AS is_partial
FROM published_trends
WHERE stands_for_site(site, sex) AND region = 'all' AND breakdown = 'all'
    AND standard = (FROM report_standard)
ORDER BY duration_years NULLS FIRST, from_year DESC;
