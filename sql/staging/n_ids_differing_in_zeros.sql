-- How many staged ids are another's but for leading zeros.
CREATE TEMP VIEW n_ids_differing_in_zeros AS
SELECT count(*) FROM (
    SELECT 1 FROM (SELECT tidy_id(person_id) AS id FROM staged_cases)
    GROUP BY ltrim(id, '0')
    HAVING min(id) != max(id)
);
