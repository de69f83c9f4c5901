-- Each row read, with its person's follow-up. `person_number` is NULL for people with one row.
CREATE TEMP VIEW followed_cases AS
SELECT checked_cases.* REPLACE (
        died OR death_date IS NOT NULL AS died,
        coalesce(death_date, contact_date, exit_date) AS exit_date,
        coalesce(is_person_coded_lost, is_coded_lost) AS is_coded_lost,
        coalesce(is_death_imputed, is_contact_imputed, is_exit_imputed) AS is_exit_imputed,
        CASE WHEN death_date >= earliest_diagnosis AND death_date < latest_diagnosis
            THEN middle_day(earliest_diagnosis, death_date) ELSE diagnosis_date END AS diagnosis_date,
        CASE WHEN death_date < coalesce(earliest_diagnosis, diagnosis_date)
            THEN 'died_earlier' ELSE fault END AS fault
    ),
    person_number,
    coalesce(last_diagnosis_date, diagnosis_date) AS last_diagnosis_date
FROM checked_cases
LEFT JOIN repeat_follow_up USING (row_id);
