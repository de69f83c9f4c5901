-- Runs of parts that have about so many chosen records between them.
CREATE TEMP MACRO record_batches(n_records) AS TABLE
SELECT min(part_id) AS first_part, max(part_id) AS last_part
FROM (
    SELECT part_id, sum(count(*)) OVER (ORDER BY part_id) // n_records AS batch
    FROM chosen_records
    GROUP BY part_id
)
GROUP BY batch
ORDER BY batch;
