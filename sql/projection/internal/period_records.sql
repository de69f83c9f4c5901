-- Follow-up in days for period survival, from the day after `opens`. The sparse parts use all of theirs.
-- The order lets one part be read at a time, and makes a fit's last digits the same in every run.
CREATE TEMP MACRO period_records(to_year, opens, sparse_parts) AS TABLE
SELECT part_id,
    (exit_date - diagnosis_date)::INTEGER AS exit_days,
    CASE WHEN is_sparse THEN 0 ELSE greatest(opens - diagnosis_date, 0) END::INTEGER AS entry_days,
    age_days, is_dead
FROM projection_tumours(to_year)
JOIN (SELECT part_id, list_contains(sparse_parts::INTEGER[], part_id) AS is_sparse FROM projection_parts) USING (part_id)
WHERE is_sparse OR exit_date > opens
ORDER BY ALL;
