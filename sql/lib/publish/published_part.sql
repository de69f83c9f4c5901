-- One part of a warning or of a model's status, as it may be shown. n is NULL unless the part is a count.
CREATE OR REPLACE TEMP MACRO published_part(text, n) AS
CASE WHEN is_small_count(n) THEN format('under {:,}', getvariable('min_count')) ELSE text END;
