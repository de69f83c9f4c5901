-- The largest factor of each site and year, or else of any site. It scales the upper limit of a
-- cell without cases.
CREATE OR REPLACE VIEW internal.largest_factors AS
SELECT site_id, year, coalesce(max(factor) FILTER (factors.site = sites.site), max(factor)) AS largest_factor
FROM internal.sites, (SELECT site, year, max(factor) AS factor FROM internal.delay_factors GROUP BY ALL) AS factors
GROUP BY site_id, year;
