-- The rows of `cases`, with breakdowns still under their working names.
CREATE TEMP VIEW case_records AS
SELECT row_id AS case_id,
    coalesce(person_id::VARCHAR, row_id::VARCHAR) AS person_id,
    tumour_id, sex, birth_date,
    (internal.ymd(diagnosis_date) - internal.ymd(birth_date)) // 10000 AS age_at_diagnosis,
    diagnosis_date, last_contact_date,
    CASE WHEN is_dead THEN 'dead' WHEN seen_date >= follow_up_end THEN 'alive' ELSE 'lost' END AS vital_status,
    site, site_group, topography, morphology, sequence_number, death_certificate_only, report_year,
    is_birth_imputed,
    earliest_diagnosis IS NOT NULL AS is_diagnosis_imputed,
    (is_exit_imputed OR lacks_contact) AND (died OR is_coded_lost OR NOT is_presumed_alive)
        AS is_last_contact_imputed,
    COLUMNS('^(?:region|category_\d+)$')
FROM loaded_cases;
