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
    died AND seen_date <= last_contact_date AS is_dead,
    NOT is_dead AND seen_date < follow_up_end AS is_lost,
    internal.completed_years(birth_ymd, diagnosis_ymd) AS age_at_diagnosis,
    earliest_diagnosis IS NOT NULL AS is_diagnosis_imputed,
    (is_exit_imputed OR lacks_contact) AND (died OR is_coded_lost OR NOT is_presumed_alive)
        AS is_last_contact_imputed
FROM seen;

-- The rows of `cases`, with breakdowns still under their working names.
CREATE TEMP VIEW case_records AS
SELECT row_id AS case_id,
    coalesce(person_id::VARCHAR, row_id::VARCHAR) AS person_id,
    tumour_id, sex, birth_date, age_at_diagnosis, diagnosis_date, last_contact_date,
    CASE WHEN is_dead THEN 'dead' WHEN is_lost THEN 'lost' ELSE 'alive' END AS vital_status,
    site, site_group, topography, morphology, sequence_number, death_certificate_only, report_year,
    is_birth_imputed, is_diagnosis_imputed, is_last_contact_imputed,
    COLUMNS('^(?:region|category_\d+)$')
FROM loaded_cases;

-- The living, and those of them never seen after diagnosis: most, if the registry only links deaths.
CREATE TEMP VIEW living_without_contact AS
SELECT count(*) AS n_living,
    count(*) FILTER (coalesce(exit_date <= last_diagnosis_date, true)) AS n_unseen
FROM loaded_cases
WHERE NOT died AND NOT is_coded_lost AND last_diagnosis_date < follow_up_end;
