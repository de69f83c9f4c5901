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
