-- The sites for which the report shows a national estimate.
CREATE TEMP VIEW report_scaled_sites AS
SELECT site FROM report_trend WHERE is_national
UNION
SELECT site FROM report_durations WHERE is_national;
