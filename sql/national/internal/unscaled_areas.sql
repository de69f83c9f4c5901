-- The areas and windows with a count that cannot be scaled, and whether a registry spans the window.
CREATE TEMP VIEW unscaled_areas AS
SELECT area, has_registry, duration_years, list(DISTINCT index_date::VARCHAR ORDER BY index_date::VARCHAR) AS days
FROM internal.area_populations JOIN internal.age_spans USING (span_id)
WHERE scale IS NULL AND sex IN ('male', 'female') AND age_group <> 'unknown'
    AND area IN (SELECT area FROM internal.area_regions WHERE area <> 'unknown')
GROUP BY area, has_registry, duration_years
ORDER BY ALL;
