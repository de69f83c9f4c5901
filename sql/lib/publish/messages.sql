-- Warnings and the statuses of models are written anew from their parts, so that their counts are
-- protected. In a part, n is NULL unless it is a count.
CREATE OR REPLACE TEMP MACRO under_min_count() AS format('under {:,}', getvariable('min_count'));

CREATE OR REPLACE TEMP MACRO masked_parts(parts_name) AS TABLE
SELECT * REPLACE (CASE WHEN is_small_count(n) THEN under_min_count() ELSE text END AS text)
FROM query_table(parts_name);

CREATE OR REPLACE TEMP MACRO rounded_parts(parts_name) AS TABLE
SELECT * REPLACE (CASE
    WHEN n IS NULL THEN text
    WHEN rounded_count(n, draw) = 0 THEN under_min_count()
    ELSE format('{:,}', try_cast(rounded_count(n, draw) AS BIGINT))
END AS text)
FROM query_table(parts_name) LEFT JOIN rounding_draws ON slot = number_slot(n);

CREATE OR REPLACE TEMP MACRO warnings_from(parts_name) AS TABLE
SELECT warnings.* REPLACE (coalesce(sentence, 'Withheld, since prevdb did not write it.') AS message)
FROM warnings LEFT JOIN (
    SELECT message, string_agg(text, '' ORDER BY position) AS sentence FROM query_table(parts_name) GROUP BY message
) USING (message);

CREATE OR REPLACE TEMP MACRO models_from(parts_name) AS TABLE
SELECT models.* REPLACE (sentence AS status)
FROM models LEFT JOIN (
    SELECT model_id, string_agg(text, '' ORDER BY position) AS sentence FROM query_table(parts_name) GROUP BY model_id
) USING (model_id);

CREATE OR REPLACE TEMP VIEW keyed_warnings AS
WITH parts AS (FROM rounded_parts('internal.warning_parts')) FROM warnings_from('parts');

CREATE OR REPLACE TEMP VIEW marked_warnings AS
WITH parts AS (FROM masked_parts('internal.warning_parts')) FROM warnings_from('parts');

CREATE OR REPLACE TEMP VIEW keyed_models AS
WITH parts AS (FROM rounded_parts('internal.status_parts')) FROM models_from('parts');

-- Without the knots, which are single people's times of death, and without n, a total of counts that
-- incidence_rates may hide.
CREATE OR REPLACE TEMP VIEW marked_models AS
WITH parts AS (FROM masked_parts('internal.status_parts'))
SELECT * EXCLUDE (knots, n) FROM models_from('parts');
