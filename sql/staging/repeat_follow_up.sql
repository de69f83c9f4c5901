-- The follow-up of each person who has several rows: the latest contact holds, and a death wins.
-- Excluded rows count, since an in situ tumour also shows that someone was alive.
CREATE TEMP TABLE repeat_follow_up AS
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
FROM repeat_rows
WHERE is_usable
GROUP BY person_id;
