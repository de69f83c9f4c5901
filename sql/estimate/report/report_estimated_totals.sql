-- The total of each site and sex, by which the report chooses the sex to show.
CREATE TEMP VIEW report_estimated_totals AS
SELECT site, sex, concat_ws(' ', 'estimated', index_date, duration) AS period, is_hidden, persons AS n
FROM published_estimated_prevalence
WHERE age_group = 'all' AND area = 'all';
