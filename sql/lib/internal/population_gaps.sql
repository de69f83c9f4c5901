-- The series whose population at a time is missing, or taken from one side only.
CREATE TEMP MACRO population_gaps(at_time) AS TABLE
SELECT DISTINCT population IS NULL AS is_missing, sex, region, category
FROM internal.series_at(at_time) JOIN internal.population_series USING (series_id)
WHERE is_one_sided
ORDER BY ALL;
