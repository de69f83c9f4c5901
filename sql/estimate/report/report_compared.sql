-- The sites that have a figure from a single method, besides those that lead the report.
CREATE TEMP VIEW report_compared AS
SELECT site FROM report_parts
UNION SELECT site FROM report_national
UNION SELECT site FROM report_delayed_prevalence
UNION SELECT site FROM report_projected;
