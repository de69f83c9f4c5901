-- Follow-up in days for period survival, from the day after `opens`. A part with fewer than `fewest`
-- deaths or diagnoses in that time uses all its follow-up. One with more than `most` tumours gives
-- every k-th in order of follow-up and age, which bounds the memory of a fit.
CREATE TEMP MACRO period_records(to_year, opens, fewest, most) AS TABLE
WITH sizes AS (
    SELECT part_id,
        least(count(*) FILTER (is_dead AND exit_date > opens), count(*) FILTER (diagnosis_date > opens)) < fewest AS is_sparse,
        (CASE WHEN is_sparse THEN count(*) ELSE count(*) FILTER (exit_date > opens) END - 1) // most + 1 AS step
    FROM projection_tumours(to_year)
    GROUP BY part_id
),
records AS (
    SELECT part_id, is_sparse, step, age_days, is_dead,
        CASE WHEN is_sparse THEN 0 ELSE greatest(opens - diagnosis_date, 0) END::INTEGER AS entry_days,
        (exit_date - diagnosis_date)::INTEGER AS exit_days
    FROM projection_tumours(to_year) JOIN sizes USING (part_id)
    WHERE is_sparse OR exit_date > opens
)
FROM records
QUALIFY row_number() OVER (PARTITION BY part_id ORDER BY is_dead, exit_days, entry_days, age_days) % step = step // 2
ORDER BY part_id;
