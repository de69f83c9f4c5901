-- The fast path for dates. Whatever it leaves NULL is decoded in Python, once per distinct value.
--
-- The length rules out 01-02-03, which DuckDB would read as a day in the year 1.
CREATE TEMP MACRO iso_date(text) AS CASE WHEN strlen(text) = 10 THEN try_cast(text AS DATE) END;
