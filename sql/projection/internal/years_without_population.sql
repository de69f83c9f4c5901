-- The years that a projection needs and a series lacks. Past years may be interpolated, as for
-- counting, but each future one needs figures of its own.
CREATE TEMP MACRO years_without_population(from_year, until) AS TABLE
WITH given AS (
    SELECT series_id, sex, region, list(DISTINCT (time - population_time)::INTEGER) AS years,
        min(time) AS earliest, max(time) AS latest
    FROM internal.population_points JOIN internal.population_series USING (series_id), internal.population_reference
    WHERE breakdown = 'all' AND time IS NOT NULL AND 'unknown' NOT IN (sex, region)
    GROUP BY series_id, sex, region
)
SELECT sex, region, list(year ORDER BY year) AS missing
FROM given, generate_series(from_year, until) AS needed(year), internal.settings
WHERE CASE
    WHEN year > last_year THEN NOT list_contains(years, year::INTEGER)
    ELSE year + 0.5 NOT BETWEEN earliest - 1 AND latest + 1
END
GROUP BY sex, region
ORDER BY region, sex;
