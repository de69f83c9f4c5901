-- Whether a count must be hidden. A min_count of 1 hides nothing, not even part of a lost person.
CREATE OR REPLACE TEMP MACRO is_small_count(n) AS
coalesce(n > 0 AND n < getvariable('min_count') AND getvariable('min_count') > 1, false);
