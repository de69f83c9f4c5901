-- The rows that each rule excludes.
CREATE TEMP VIEW excluded_case_counts AS
SELECT reason, n_rows
FROM (SELECT exclusion, count(*) AS n_rows FROM checked_cases GROUP BY exclusion)
JOIN case_rules ON rule = exclusion;
