-- A row per check, for the whole file. By site, region and year, most findings are small, and
-- n_checked would give the hidden counts of incidence_rates.
CREATE OR REPLACE TEMP VIEW marked_data_quality AS
WITH findings AS (SELECT check_name, sum(n)::BIGINT AS n FROM data_quality GROUP BY ALL),
checked AS (
    SELECT sum(n_rows)::BIGINT AS n_checked FROM row_accounting WHERE input = 'cases' AND outcome <> 'excluded'
)
SELECT check_name, 'all' AS site, 'all' AS region, NULL::INTEGER AS year, n,
    CASE WHEN NOT is_small_count(n_checked) THEN n_checked END AS n_checked,
    n / checked.n_checked AS share, is_small_count(n) AS is_hidden
FROM findings, checked;
