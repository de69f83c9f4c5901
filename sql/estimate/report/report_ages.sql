-- The main window by age and sex.
CREATE TEMP VIEW report_ages AS
SELECT report_figures.*
FROM report_figures, report_scope
WHERE index_date = last_date AND duration_years = main_duration
ORDER BY age_group = 'all', age_from NULLS LAST;
