-- Lays out a view of counts of persons as rows of the linked table that `prevalence_marks` protects.
-- `place_parts` names the view of the regions in each of its places.
--
-- Bands are worth least.
CREATE OR REPLACE TEMP MACRO persons_to_protect(counts, place_parts) AS TABLE
SELECT index_date, kind, years_to, site, sex, level, name, breakdown, category, age_group, n,
    family, site_label, place, kind || ' ' || years_to AS window_label,
    cell_worth(sex, age_group, name, breakdown) * CASE WHEN kind = 'band' THEN 1 ELSE 3 END AS worth
FROM query_table(counts)
JOIN site_families(false) USING (site)
JOIN covered_places(place_parts) USING (level, name, start_year);

-- Single regions are offered last. Without a population an area has no cell of its own, and its
-- estimate takes their marks, so then they cannot wait.
CREATE OR REPLACE TEMP MACRO is_regional_detail(level, name) AS
level = 'region' AND name <> 'all'
    AND (SELECT EXISTS (FROM internal.area_populations) OR NOT EXISTS (FROM internal.area_regions WHERE area <> 'all'));
