-- Hides the rows of a back-test that are `is_revealing`, and enough other sexes of the same `test` to
-- protect them. A sex with four fifths of the people stays, and `both` goes in its place.
CREATE OR REPLACE TEMP MACRO with_sexes_hidden(rows_name, test) AS TABLE
WITH sized AS (
    SELECT *, coalesce(counted, 0) + coalesce(predicted, 0) AS size,
        sex <> 'both' AND NOT is_revealing AND size >= 0.8 * max(size) OVER (PARTITION BY test) AS is_most
    FROM query_table(rows_name)
)
SELECT * EXCLUDE (size, is_most, is_revealing),
    is_revealing OR size > 0 AND NOT is_most AND bool_or(is_revealing) OVER one_test
        AND (sex <> 'both' OR bool_or(is_most) OVER one_test) AS is_hidden
FROM sized
WINDOW one_test AS (PARTITION BY test);

-- A back-test whose prediction is rounded to `unit`, and its count to `counted_unit`.
CREATE OR REPLACE TEMP MACRO with_rounded_test(rows_name) AS TABLE
SELECT * EXCLUDE (unit, counted_unit) REPLACE (
    to_unit(predicted, unit) AS predicted,
    moved_with(predicted_se, predicted, unit) AS predicted_se,
    moved_with(predicted_lower, predicted, unit) AS predicted_lower,
    moved_with(predicted_upper, predicted, unit) AS predicted_upper,
    to_unit(counted, counted_unit) AS counted
), unit IS NOT NULL AS is_rounded
FROM query_table(rows_name);
