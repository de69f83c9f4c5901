-- What only the rows as read can show: those rejected, and dates that loading has put in order.
CREATE TEMP VIEW date_findings AS
WITH doubtful AS (
    SELECT site_group::VARCHAR AS site_group, region::VARCHAR AS region, diagnosis_date, fault,
        is_age_contradicted,
        fault IS NOT NULL OR fault_id IS NOT NULL AS is_rejected,
        NOT died AND exit_date < diagnosis_date AS is_contact_early
    FROM followed_cases
    WHERE exclusion IS NULL AND (is_rejected OR is_contact_early OR is_age_contradicted)
)
SELECT site_group, region, year(diagnosis_date) AS year,
    count(*) FILTER (is_rejected) AS n_checked,
    count(*) FILTER (is_rejected) AS rejected,
    count(*) FILTER (fault = 'born_later') AS birth_after_diagnosis,
    count(*) FILTER (fault = 'died_earlier') AS death_before_diagnosis,
    count(*) FILTER (fault = 'too_old') AS implausible_age_at_diagnosis,
    count(*) FILTER (is_age_contradicted) AS age_against_dates,
    count(*) FILTER (is_contact_early) AS contact_before_diagnosis
FROM doubtful
GROUP BY ALL;
