-- Each site's leading figures on the last date.
CREATE TEMP VIEW report_durations AS
SELECT report_figures.*
FROM report_figures, report_scope
WHERE index_date = last_date AND stands_for_site(site, sex) AND age_group = 'all'
ORDER BY duration_years NULLS LAST;
