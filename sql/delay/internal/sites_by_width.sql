-- The sites whose delay factors a set of sites could take, the narrowest first. `all` serves every
-- set, even one that it does not hold.
CREATE TEMP VIEW sites_by_width AS
WITH members AS (
    FROM internal.site_sets WHERE site_set IN (SELECT site_set FROM case_combinations)
),
widths AS (
    SELECT site_id, site, dense_rank() OVER (ORDER BY site_id = 0, is_total, count(site_set)) AS width
    FROM internal.sites LEFT JOIN members USING (site_id)
    GROUP BY site_id, site, is_total
)
SELECT site_set, site, width, bool_or(is_member) AS is_member
FROM (SELECT site_set, site_id, true AS is_member FROM members UNION ALL SELECT site_set, 0, false FROM members)
JOIN widths USING (site_id)
GROUP BY site_set, site, width
ORDER BY site_set, width, site;
