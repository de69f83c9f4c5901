-- The last date that has complete prevalence, if any has.
CREATE TEMP VIEW report_complete_date AS
SELECT index_date AS last_date, NULL::INTEGER AS main_duration
FROM internal.complete_cells
ORDER BY index_date DESC
LIMIT 1;
