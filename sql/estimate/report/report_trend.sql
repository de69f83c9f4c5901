-- The main duration over time.
CREATE TEMP VIEW report_trend AS
SELECT report_figures.*
FROM report_figures, report_scope
WHERE duration_years = main_duration AND stands_for_site(site, sex) AND age_group = 'all'
ORDER BY index_date;
