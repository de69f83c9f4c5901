-- Each count gets the figure that it has in a warning.
CREATE OR REPLACE TEMP VIEW keyed_data_quality AS
WITH findings AS (SELECT check_name, sum(n) AS n FROM data_quality GROUP BY ALL),
checked AS (SELECT sum(n_rows) AS n_rows FROM row_accounting WHERE input = 'cases' AND outcome <> 'excluded')
SELECT check_name, 'all' AS site, 'all' AS region, NULL::INTEGER AS year, n, rounded_count(n_rows, draw) AS n_checked
FROM findings, checked LEFT JOIN rounding_draws ON slot = number_slot(n_rows);
