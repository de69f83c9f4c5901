-- Each site's counts on the last date.
CREATE TEMP VIEW report_counted_durations AS
SELECT report_counted.*
FROM report_counted, report_scope
WHERE index_date = last_date AND stands_for_site(site, sex) AND age_group = 'all'
ORDER BY duration_years;
