-- An id that a statistics package stored as a floating-point number.
CREATE TEMP MACRO number_as_id(id) AS
CASE WHEN id = floor(id) THEN try_cast(id AS HUGEINT)::VARCHAR WHEN isfinite(id) THEN id::VARCHAR END;
