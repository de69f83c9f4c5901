-- The disjoint cells that national estimates add up: the count in an area's covered regions, and its
-- scale. Unknown sex, age or area has no population of its own, so it takes the scale of the total.
CREATE OR REPLACE VIEW internal.national_parts AS
WITH counts AS (
    SELECT index_date, duration_years, site_id, sex, area, span_id,
        internal.exact_sum((n_alive + n_lost_alive)) AS counted
    FROM internal.prevalence_cells
    JOIN internal.strata USING (stratum_id)
    JOIN internal.area_regions USING (region)
    WHERE NOT is_band AND breakdown = 'all' AND sex <> 'both' AND n_alive + n_lost_alive > 0
    GROUP BY index_date, duration_years, site_id, sex, area, span_id
),
cells AS (
    SELECT site_id, strata.sex, area, span_id,
        CASE WHEN strata.sex = 'unknown' THEN coalesce(sites.sex, 'both') ELSE strata.sex END AS scale_sex,
        CASE WHEN area = 'unknown' THEN 'all' ELSE area END AS scale_area,
        CASE
            WHEN age_group = 'unknown' THEN (SELECT span_id FROM internal.age_spans WHERE is_total)
            ELSE span_id
        END AS scale_span
    FROM internal.strata
    JOIN internal.sites USING (site_id)
    CROSS JOIN (SELECT DISTINCT area FROM internal.area_regions)
    CROSS JOIN (SELECT span_id, age_group FROM internal.age_spans WHERE is_published AND NOT is_total)
    WHERE region = 'all' AND breakdown = 'all' AND strata.sex <> 'both'
),
scaled AS (
    SELECT index_date, duration_years, site_id, cells.sex, cells.area, cells.span_id, scale
    FROM cells
    JOIN internal.area_populations AS people
        ON people.area = scale_area AND people.sex = scale_sex AND people.span_id = scale_span
)
SELECT scaled.*, coalesce(counted, 0) AS counted
FROM scaled LEFT JOIN counts USING (index_date, duration_years, site_id, sex, area, span_id);
