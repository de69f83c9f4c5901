-- The eligible tumours as they stood at the end of a year, each in the part that is projected by
-- itself: a site, sex and area, with unknown ages apart. Nothing later than that day shows.
CREATE TEMP MACRO projection_tumours(to_year) AS TABLE
WITH placed AS (
    SELECT profile_id, sex, coalesce(area, 'all') AS area, profiles.first_year
    FROM internal.profiles LEFT JOIN internal.area_regions USING (region)
),
used AS (
    SELECT profile_id, site_set, part_id, is_ageless, placed.first_year
    FROM placed
    JOIN projection_areas USING (area)
    JOIN projection_parts USING (sex, area)
    JOIN internal.site_sets USING (site_id)
    WHERE placed.first_year <= trend_start
)
SELECT part_id, diagnosis_ymd // 10000 AS year,
    least(coalesce((diagnosis_ymd - birth_ymd) // 10000, 0), 99) AS age,
    coalesce(age_days, 0) AS age_days,
    diagnosis_date,
    least(alive_until + died::INTEGER, make_date(to_year, 12, 31)) AS exit_date,
    died AND alive_until < make_date(to_year, 12, 31) AS is_dead,
    -- The rule counts it in windows of up to so many years.
    CASE WHEN is_counted THEN to_year - previous_ymd // 10000 ELSE 0 END AS longest_counted
FROM internal.episodes JOIN used USING (profile_id, site_set)
WHERE is_ageless = (birth_ymd IS NULL) AND diagnosis_ymd // 10000 BETWEEN first_year AND to_year;
