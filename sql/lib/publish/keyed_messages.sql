-- The parts of sentences, with each count rounded.
CREATE OR REPLACE TEMP MACRO rounded_parts(parts_name) AS TABLE
SELECT * REPLACE (CASE
    WHEN n IS NULL THEN text
    WHEN rounded_count(n, draw) = 0 THEN format('under {:,}', getvariable('min_count'))
    ELSE format('{:,}', try_cast(rounded_count(n, draw) AS BIGINT))
END AS text)
FROM query_table(parts_name) LEFT JOIN rounding_draws ON slot = number_slot(n);

CREATE OR REPLACE TEMP VIEW keyed_warnings AS
WITH shown AS (
    SELECT message, string_agg(text, '' ORDER BY position) AS sentence
    FROM rounded_parts('internal.warning_parts')
    GROUP BY message
)
SELECT warnings.* REPLACE (coalesce(sentence, 'Withheld, since prevdb did not write it.') AS message)
FROM warnings LEFT JOIN shown USING (message);

CREATE OR REPLACE TEMP VIEW keyed_models AS
WITH shown AS (
    SELECT model_id, string_agg(text, '' ORDER BY position) AS sentence
    FROM rounded_parts('internal.status_parts')
    GROUP BY model_id
)
SELECT models.* REPLACE (sentence AS status) FROM models LEFT JOIN shown USING (model_id);
