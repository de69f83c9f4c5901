-- An id without padding; NULL if blank. Leading zeros count.
--
-- Text that starts with a space sorts before '!'. Testing for that is far cheaper than trimming.
CREATE TEMP MACRO text_as_id(id) AS
CASE WHEN id::VARCHAR < '!' OR ends_with(id::VARCHAR, ' ') THEN nullif(trim(id::VARCHAR), '') ELSE id::VARCHAR END;

-- An id that a statistics package stored as a floating-point number.
CREATE TEMP MACRO number_as_id(id) AS
CASE WHEN id = floor(id) THEN try_cast(id AS HUGEINT)::VARCHAR WHEN isfinite(id) THEN id::VARCHAR END;

-- An id as it was meant. R writes a missing one as NA, and pandas writes 1 as 1.0.
--
-- 1.000 is left alone, as it may be a thousand.
CREATE TEMP MACRO tidy_id(id) AS
CASE
    WHEN strlen(id) < 5
        AND id IN ('NA', 'N/A', 'n/a', '#N/A', '<NA>', 'NULL', 'null', '\N', 'NaN', 'nan', 'None', '.', '-', '?') THEN NULL
    WHEN ends_with(id, '0') AND (contains(id, '.') OR contains(id, ','))
        THEN regexp_replace(id, '^(\d+)[.,](00?|0{4,})$', '\1')
    WHEN ends_with(id, chr(160)) OR ends_with(id, chr(9)) THEN nullif(trim(id, ' ' || chr(160) || chr(9)), '')
    ELSE id
END;

-- The staged ids that other software has changed, which would merge or split people.
CREATE TEMP VIEW odd_person_ids AS
SELECT rowid + 1 AS row_id,
    regexp_matches(person_id, '(^|:)\d([.,]\d+)?[eE]\+\d+$') AS is_scientific
FROM staged_cases
WHERE tidy_id(person_id) IS DISTINCT FROM person_id OR contains(person_id, '+');

-- How many staged ids are another's but for leading zeros.
CREATE TEMP VIEW n_ids_differing_in_zeros AS
SELECT count(*) FROM (
    SELECT 1 FROM (SELECT tidy_id(person_id) AS id FROM staged_cases)
    GROUP BY ltrim(id, '0')
    HAVING min(id) != max(id)
);
