-- The counts behind the national estimates of the last date.
CREATE TEMP VIEW report_counted_durations AS
FROM report_counted
SEMI JOIN (FROM report_durations WHERE is_national) USING (index_date, duration_years, site, sex, age_group)
ORDER BY duration_years;
