-- The total of each site and sex, by which the report chooses the sex to show.
CREATE TEMP VIEW report_counted_totals AS
SELECT site, sex, concat_ws(' ', 'counted', index_date, duration_years) AS period, is_hidden, persons AS n
FROM published_prevalence
WHERE age_group = 'all' AND region = 'all' AND breakdown = 'all';
