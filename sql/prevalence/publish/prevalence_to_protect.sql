-- Every count of persons that the views of prevalence hold or scale, as one linked table.
--
-- `worth` is the cost of hiding a cell: totals are worth most, and bands least.
CREATE OR REPLACE TEMP VIEW prevalence_to_protect AS
WITH by_region AS (
    SELECT index_date, duration_years, CASE WHEN is_band THEN 'band' ELSE 'within' END AS kind, years_to,
        internal.window_start(index_date, duration_years) AS start_year,
        site, sex, region AS name, breakdown, category, age_group, n_alive + n_lost_alive AS n
    FROM internal.prevalence_cells JOIN internal.strata USING (stratum_id) JOIN internal.age_spans USING (span_id)
),
counts AS (
    SELECT *, 'region' AS level FROM by_region
    UNION ALL BY NAME
    SELECT index_date, kind, years_to, start_year, site, sex, area AS name, breakdown, category, age_group,
        internal.exact_sum(n) AS n, 'area' AS level
    FROM by_region JOIN internal.area_regions ON region = name
    WHERE kind = 'within' AND breakdown = 'all' AND area <> 'all' AND EXISTS (FROM internal.area_populations)
    GROUP BY index_date, kind, years_to, start_year, site, sex, area, breakdown, category, age_group
    UNION ALL BY NAME
    SELECT index_date, 'complete' AS kind, coalesce(longest, 0) AS years_to, first_year AS start_year,
        site, sex, 'all' AS name, 'all' AS breakdown, 'all' AS category, age_group, observed AS n, 'region' AS level
    FROM internal.complete_sums
    LEFT JOIN (SELECT index_date, max(duration_years) AS longest FROM internal.windows GROUP BY ALL) USING (index_date)
    CROSS JOIN internal.settings
)
SELECT index_date, kind, years_to, site, sex, level, name, breakdown, category, age_group, n,
    family, site_label, place, kind || ' ' || years_to AS window_label,
    CASE WHEN sex = 'both' THEN 2 ELSE 1 END
        * CASE WHEN age_group = 'all' THEN 4 ELSE 1 END
        * CASE WHEN name = 'all' THEN 4 ELSE 1 END
        * CASE WHEN breakdown = 'all' THEN 2 ELSE 1 END
        * CASE WHEN kind = 'band' THEN 1 ELSE 3 END AS worth
FROM counts
JOIN site_families(false) USING (site)
JOIN covered_places USING (level, name, start_year);
