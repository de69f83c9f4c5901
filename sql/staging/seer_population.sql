-- The fields of each line of a SEER population file. Race 3 is "other" in the files from 1969, which
-- have no origin. A line of 28 characters has a population with one decimal.
CREATE TEMP MACRO seer_population_fields(lines_file) AS TABLE
WITH lines AS (
    SELECT file_row_number + 1 AS line, rtrim(text, ' ' || chr(10) || chr(13) || chr(26)) AS text
    FROM read_parquet(lines_file, file_row_number = true, hive_partitioning = false)
)
SELECT line,
    CASE WHEN NOT regexp_full_match(text, '\d{4}[A-Z]{2}\d{5}[\d ]{2}[1-4][019][12]\d\d(\d{8}|[\d.]{10})')
        THEN 'not a SEER population record of 26 or 28 characters; correct it'
    END AS fault,
    text[1:4] AS year,
    text[5:6] AS state,
    text[7:11] AS county,
    text[12:13] AS registry,
    CASE
        WHEN text[14] = '1' THEN 'White'
        WHEN text[14] = '2' THEN 'Black'
        WHEN text[15] = '9' THEN 'Other'
        WHEN text[14] = '3' THEN 'American Indian/Alaska Native'
        ELSE 'Asian or Pacific Islander'
    END AS race,
    CASE text[15] WHEN '0' THEN 'Non-Hispanic' WHEN '1' THEN 'Hispanic' ELSE 'all' END AS origin,
    CASE text[16] WHEN '1' THEN 'male' ELSE 'female' END AS sex,
    TRY_CAST(text[17:18] AS INTEGER) AS age_code,
    CASE WHEN length(text) = 28 AND NOT contains(text, '.') THEN text[19:27] || '.' || text[28] ELSE text[19:] END AS population
FROM lines
WHERE text <> '';
