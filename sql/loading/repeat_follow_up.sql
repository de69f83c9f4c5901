-- The follow-up of each person who has several rows: the latest contact holds, and a death wins.
-- Excluded rows count, since an in situ tumour also shows that someone was alive.
--
-- Most people have one row, so the others are picked out first and the rest pass untouched.
CREATE TEMP TABLE repeat_follow_up AS
WITH repeated AS (
    SELECT person_id FROM checked_cases WHERE person_id IS NOT NULL GROUP BY person_id HAVING count(*) > 1
),
usable AS (
    SELECT row_id, person_id, diagnosis_date, exit_date, died, is_coded_lost, is_exit_imputed
    FROM checked_cases SEMI JOIN repeated USING (person_id)
    -- A dated death holds even if something else rejects its row.
    WHERE (fault_id IS NULL AND fault IS NULL) OR (died AND exit_date >= coalesce(diagnosis_date, exit_date))
),
people AS (
    SELECT person_id,
        min(row_id) AS person_number,
        max(exit_date) FILTER (died) AS death_date,
        max(exit_date) AS contact_date,
        max(diagnosis_date) AS last_diagnosis_date,
        -- The lowest bit carries the flag of the latest row.
        max((greatest(exit_date, diagnosis_date) - DATE '1700-01-01') * 2 + is_coded_lost::INTEGER) % 2 = 1
            AS is_person_coded_lost,
        bool_and(is_exit_imputed) FILTER (died) AS is_death_imputed,
        max((exit_date - DATE '1700-01-01') * 2 + (NOT is_exit_imputed)::INTEGER) % 2 = 0 AS is_contact_imputed
    FROM usable
    GROUP BY person_id
)
SELECT row_id, people.* EXCLUDE (person_id) FROM usable JOIN people USING (person_id);
