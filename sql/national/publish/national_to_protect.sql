-- The counts that the estimates for areas are scaled from.
CREATE OR REPLACE TEMP VIEW persons_by_area AS
SELECT index_date, kind, years_to, start_year, site, sex, area AS name, breakdown, category, age_group,
    internal.exact_sum(n) AS n, 'area' AS level
FROM persons_by_region JOIN internal.area_regions ON region = name
WHERE kind = 'within' AND breakdown = 'all' AND area <> 'all' AND EXISTS (FROM internal.area_populations)
GROUP BY index_date, kind, years_to, start_year, site, sex, area, breakdown, category, age_group;

-- They are sums of the regions' counts, so are protected with those.
CREATE OR REPLACE TEMP VIEW national_to_protect AS
FROM persons_to_protect('persons_by_area', 'area_parts');
