-- The counts of tumours in the views of rates.
CREATE OR REPLACE TEMP VIEW incidence_to_protect AS
SELECT year, site, sex, region, breakdown, category, cases AS n,
    family, site_label, place,
    cell_worth(sex, 'all', region, breakdown) * CASE WHEN site = 'all' THEN 4 ELSE 1 END AS worth
FROM incidence_rates
JOIN site_families(true) USING (site)
JOIN covered_places('region_parts') ON level = 'region' AND name = region AND start_year = year
WHERE standard = 'crude';
