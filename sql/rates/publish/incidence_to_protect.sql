-- The counts of tumours in the views of rates.
CREATE OR REPLACE TEMP VIEW incidence_to_protect AS
SELECT year, site, sex, region, breakdown, category, cases AS n,
    family, site_label, place,
    CASE WHEN sex = 'both' THEN 2 ELSE 1 END
        * CASE WHEN region = 'all' THEN 4 ELSE 1 END
        * CASE WHEN breakdown = 'all' THEN 2 ELSE 1 END
        * CASE WHEN site = 'all' THEN 4 ELSE 1 END AS worth
FROM incidence_rates
JOIN site_families(true) USING (site)
JOIN covered_places('region_parts') ON level = 'region' AND name = region AND start_year = year
WHERE standard = 'crude';
