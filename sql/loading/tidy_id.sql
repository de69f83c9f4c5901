-- An id as it was meant. R writes a missing one as NA, and pandas writes 1 as 1.0.
CREATE TEMP MACRO tidy_id(id) AS
CASE
    WHEN id IN ('NA', 'N/A', 'n/a', '#N/A', '<NA>', 'NULL', 'null', '\N', 'NaN', 'nan', 'None', '.', '-', '?') THEN NULL
    WHEN ends_with(id, '0') AND (contains(id, '.') OR contains(id, ',')) THEN regexp_replace(id, '^(\d+)[.,]0+$', '\1')
    ELSE id
END;
