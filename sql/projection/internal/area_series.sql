-- The population series that make up each area and sex, totals included.
CREATE TEMP VIEW area_series AS
SELECT DISTINCT series_id, series.first_year, areas.total AS area, sexes.total AS sex
FROM internal.population_series AS series
LEFT JOIN internal.area_regions USING (region),
    unnest([area, 'all']) AS areas(total), unnest([sex, 'both']) AS sexes(total)
WHERE breakdown = 'all' AND areas.total <> 'unknown' AND sexes.total <> 'unknown';
