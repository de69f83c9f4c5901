-- The last date, and its duration nearest to five years.
CREATE TEMP VIEW report_main_window AS
SELECT index_date AS last_date, duration_years AS main_duration
FROM internal.windows
ORDER BY index_date DESC, abs(duration_years - 5), duration_years DESC
LIMIT 1;
