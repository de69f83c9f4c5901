-- NULL for placeholders such as 9999-12-31, which the slow path then judges.
CREATE TEMP MACRO plausible_date(day) AS
CASE WHEN day BETWEEN DATE '1800-01-01' AND DATE '2200-12-31' THEN day END;
