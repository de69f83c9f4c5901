-- The rows of internal.complete_populations, from the given counts. People of unknown age or sex
-- need no population of their own.
CREATE TEMP VIEW given_populations AS
WITH known AS (
    FROM given_cells WHERE population IS NOT NULL OR (age_from >= 0 AND sex <> 'unknown')
)
SELECT make_date(last_year, 12, 31) AS index_date, site, sex, age_from, age_to,
    internal.whole_sum(population) AS population
FROM (FROM known UNION ALL SELECT * REPLACE ('both' AS sex) FROM known), internal.settings
GROUP BY ALL
ORDER BY ALL;
