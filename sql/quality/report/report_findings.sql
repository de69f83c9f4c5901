-- What the checks found, the commonest first.
CREATE TEMP VIEW report_findings AS
FROM published_data_quality ORDER BY n DESC, check_name;
