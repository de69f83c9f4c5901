-- A row per check, for the whole file. By site, region and year, most findings are small, and
-- n_checked would give the counts of incidence_rates.
CREATE OR REPLACE TEMP VIEW whole_file_findings AS
SELECT check_name, 'all' AS site, 'all' AS region, NULL::INTEGER AS year, sum(n)::BIGINT AS n,
    (SELECT sum(n_rows)::BIGINT FROM row_accounting WHERE input = 'cases' AND outcome <> 'excluded') AS n_rows
FROM data_quality
GROUP BY check_name;
