-- The rows of people who may have several. Most have one, and their rows pass untouched.
CREATE TEMP TABLE repeat_rows AS
SELECT *,
    -- A dated death holds even if something else rejects its row.
    (fault_id IS NULL AND fault IS NULL) OR (died AND exit_date >= coalesce(diagnosis_date, exit_date)) AS is_usable
FROM checked_cases
WHERE is_marked('person_keys', row_id);
