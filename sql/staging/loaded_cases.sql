-- The rows that are loaded, with follow-up cut at its end. A living person whose contact is
-- missing, or earlier than their latest diagnosis, is lost one day after that diagnosis.
CREATE TEMP VIEW loaded_cases AS
WITH seen AS (
    SELECT *,
        NOT died AND coalesce(exit_date < last_diagnosis_date, true) AS lacks_contact,
        CASE
            WHEN died THEN exit_date
            WHEN is_presumed_alive AND NOT is_coded_lost THEN follow_up_end
            WHEN lacks_contact THEN last_diagnosis_date + 1
            ELSE exit_date
        END AS seen_date
    FROM followed_cases, internal.settings
    WHERE exclusion IS NULL AND fault IS NULL AND fault_id IS NULL
)
SELECT *,
    greatest(least(seen_date, follow_up_end), diagnosis_date) AS last_contact_date,
    died AND seen_date <= last_contact_date AS is_dead
FROM seen;
