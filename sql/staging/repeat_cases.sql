-- The rows of people who have several, with the person's follow-up.
CREATE TEMP TABLE repeat_cases AS
SELECT repeat_rows.* EXCLUDE (is_usable) REPLACE (
        died OR death_date IS NOT NULL AS died,
        coalesce(death_date, contact_date, exit_date) AS exit_date,
        coalesce(is_person_coded_lost, is_coded_lost) AS is_coded_lost,
        coalesce(is_death_imputed, is_contact_imputed, is_exit_imputed) AS is_exit_imputed,
        CASE WHEN death_date >= earliest_diagnosis AND death_date < latest_diagnosis
            THEN middle_day(earliest_diagnosis, death_date) ELSE diagnosis_date END AS diagnosis_date,
        CASE WHEN fault IS NULL AND death_date < coalesce(earliest_diagnosis, diagnosis_date)
            THEN cast_to_type('died_earlier', fault) ELSE fault END AS fault
    ),
    person_number,
    coalesce(last_diagnosis_date, diagnosis_date) AS last_diagnosis_date
FROM repeat_rows
LEFT JOIN repeat_follow_up ON repeat_follow_up.person_id = CASE WHEN is_usable THEN repeat_rows.person_id END;
