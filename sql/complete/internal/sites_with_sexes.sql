-- Each site, and the sexes that it has rows for, without their total.
CREATE TEMP VIEW sites_with_sexes AS
SELECT site_id, sites.site, sites.is_total, list(strata.sex ORDER BY strata.sex)
FROM internal.sites JOIN internal.strata USING (site_id)
WHERE region = 'all' AND breakdown = 'all' AND strata.sex <> 'both'
GROUP BY ALL
ORDER BY site_id;
