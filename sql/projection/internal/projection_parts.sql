-- What is projected by itself: each site, sex and area, with the cases of unknown age apart. Where a
-- sex or area has no population of its own, as unknown has not, its rates are per head of the total.
CREATE TEMP TABLE projection_parts AS
SELECT (row_number() OVER (ORDER BY site_id, strata.sex, area, is_ageless) - 1)::INTEGER AS part_id,
    site_id, sites.site, strata.sex, area, is_ageless,
    CASE WHEN strata.sex = 'unknown' THEN coalesce(sites.sex, 'both') ELSE strata.sex END AS population_sex,
    CASE WHEN area IN (SELECT area FROM area_series) THEN area ELSE 'all' END AS population_area
FROM internal.strata
JOIN internal.sites USING (site_id)
CROSS JOIN (SELECT DISTINCT area FROM internal.area_regions)
CROSS JOIN (SELECT DISTINCT age_group = 'unknown' AS is_ageless FROM internal.age_spans)
WHERE region = 'all' AND breakdown = 'all' AND strata.sex <> 'both'
ORDER BY part_id;
