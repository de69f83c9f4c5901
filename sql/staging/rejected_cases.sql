-- Each unusable row with its first fault. A row that a rule excludes anyway is not a loss.
CREATE TEMP VIEW rejected_cases AS
SELECT row_id, faults.column_name,
    CASE WHEN fault_id IS NULL THEN rules.event END AS event,
    coalesce(faults.value, CASE rules.event WHEN 'birth' THEN birth_date WHEN 'death' THEN exit_date END::VARCHAR)
        AS value,
    coalesce(faults.reason, rules.reason) AS reason
FROM followed_cases
LEFT JOIN faults_cases AS faults USING (fault_id)
LEFT JOIN case_rules AS rules ON rules.rule = fault
WHERE exclusion IS NULL AND (fault_id IS NOT NULL OR fault IS NOT NULL);
