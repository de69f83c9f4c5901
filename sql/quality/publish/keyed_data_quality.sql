-- Each count gets the figure that it has in a warning.
CREATE OR REPLACE TEMP VIEW keyed_data_quality AS
SELECT findings.*, rounded_count(n_rows, draw) AS n_checked
FROM whole_file_findings AS findings LEFT JOIN rounding_draws ON slot = number_slot(n_rows);
