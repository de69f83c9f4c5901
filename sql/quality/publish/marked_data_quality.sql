-- The number of rows checked may itself be small.
CREATE OR REPLACE TEMP VIEW marked_data_quality AS
SELECT *, CASE WHEN NOT is_small_count(n_rows) THEN n_rows END AS n_checked, n / n_rows AS share,
    is_small_count(n) AS is_hidden
FROM whole_file_findings;
