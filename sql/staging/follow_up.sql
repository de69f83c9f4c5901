-- The rows of people who may have several. Most have one, and their rows pass untouched.
CREATE TEMP TABLE repeat_rows AS
SELECT *,
    -- A dated death holds even if something else rejects its row.
    (fault_id IS NULL AND fault IS NULL) OR (died AND exit_date >= coalesce(diagnosis_date, exit_date)) AS is_usable
FROM checked_cases
WHERE may_repeat;

-- The follow-up of each person who has several rows: the latest contact holds, and a death wins.
-- Excluded rows count, since an in situ tumour also shows that someone was alive.
CREATE TEMP TABLE repeat_follow_up AS
SELECT person_id,
    min(row_id) AS person_number,
    max(exit_date) FILTER (died) AS death_date,
    max(exit_date) AS contact_date,
    max(diagnosis_date) AS last_diagnosis_date,
    -- Lost if any of the latest rows says so.
    max(greatest(exit_date, diagnosis_date)) FILTER (is_coded_lost)
        IS NOT DISTINCT FROM max(greatest(exit_date, diagnosis_date)) AS is_person_coded_lost,
    bool_and(is_exit_imputed) FILTER (died) AS is_death_imputed,
    -- Imputed unless some row gives that very day. NULL without any contact.
    max(exit_date) > coalesce(max(exit_date) FILTER (NOT is_exit_imputed), DATE '-infinity') AS is_contact_imputed
FROM repeat_rows
WHERE is_usable
GROUP BY person_id;

-- Whether a tumour is not malignant, nor counted in `all`.
CREATE TEMP MACRO spends_number(excluded_as, code) AS
coalesce(excluded_as = 'not_malignant' OR list_contains(getvariable('non_malignant_sites'), code::VARCHAR), false);

-- Each person's sequence numbers that went to such tumours.
CREATE TEMP VIEW spent_sequence_numbers AS
SELECT person_id AS numbered_person, list({'number': sequence_number, 'day': day}) AS spent
FROM (
    SELECT person_id, sequence_number, min(diagnosis_date) AS day,
        bool_and(spends_number(exclusion, site)) AS is_spent
    FROM repeat_rows
    -- Few people have such a tumour, and only theirs need grouping.
    SEMI JOIN (SELECT person_id FROM repeat_rows WHERE spends_number(exclusion, site)) USING (person_id)
    WHERE sequence_number IS NOT NULL
    GROUP BY person_id, sequence_number
)
WHERE is_spent
GROUP BY person_id;

-- A new day for a partial date of diagnosis whose range another row's death cuts short; else NULL.
CREATE TEMP MACRO diagnosis_before_death(earliest, latest, died_on) AS
CASE WHEN died_on >= earliest AND died_on < latest THEN middle_day(earliest, died_on) END;

-- The rows of people who have several, with the person's follow-up.
CREATE TEMP TABLE repeat_cases AS
SELECT repeat_rows.* EXCLUDE (is_usable) REPLACE (
        (sequence_number - coalesce(len(list_filter(
            spent, lambda other: other.number < sequence_number AND coalesce(other.day <= diagnosis_date, true)
        )), 0))::SMALLINT AS sequence_number,
        died OR death_date IS NOT NULL AS died,
        coalesce(death_date, contact_date, exit_date) AS exit_date,
        coalesce(is_person_coded_lost, is_coded_lost) AS is_coded_lost,
        coalesce(is_death_imputed, is_contact_imputed, is_exit_imputed) AS is_exit_imputed,
        coalesce(diagnosis_before_death(earliest_diagnosis, latest_diagnosis, death_date), diagnosis_date)
            AS diagnosis_date,
        coalesce(internal.ymd(diagnosis_before_death(earliest_diagnosis, latest_diagnosis, death_date)), diagnosis_ymd)
            AS diagnosis_ymd,
        CASE WHEN fault IS NULL AND death_date < coalesce(earliest_diagnosis, diagnosis_date)
            THEN cast_to_type('died_earlier', fault) ELSE fault END AS fault
    ),
    person_number,
    coalesce(last_diagnosis_date, diagnosis_date) AS last_diagnosis_date
FROM repeat_rows
LEFT JOIN spent_sequence_numbers ON numbered_person = repeat_rows.person_id
LEFT JOIN repeat_follow_up ON repeat_follow_up.person_id = CASE WHEN is_usable THEN repeat_rows.person_id END;

-- Each row read, with its person's follow-up. `person_number` is NULL for nearly all people with one row.
CREATE TEMP VIEW followed_cases AS
SELECT *, NULL::INTEGER AS person_number, diagnosis_date AS last_diagnosis_date
FROM checked_cases
WHERE NOT may_repeat
UNION ALL
FROM repeat_cases;
