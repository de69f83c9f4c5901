-- Each site's figure for the main window.
CREATE TEMP VIEW report_main_duration AS
FROM report_durations WHERE duration_years = (SELECT main_duration FROM report_scope);
