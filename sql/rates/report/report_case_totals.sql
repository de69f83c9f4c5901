-- The total of each site and sex, by which the report chooses the sex to show.
CREATE TEMP VIEW report_case_totals AS
SELECT site, sex, year::VARCHAR AS period, is_hidden, cases AS n
FROM published_incidence_rates
WHERE region = 'all' AND breakdown = 'all' AND standard = 'crude';
