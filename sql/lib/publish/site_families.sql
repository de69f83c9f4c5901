-- Site groups that share tumours, such as colon, rectum and colorectum, are one family. `all` joins
-- them only if asked: its tumours are the sum of the sites', but its persons are not.
CREATE OR REPLACE TEMP MACRO site_families(with_all) AS TABLE
WITH RECURSIVE sharing AS (
    FROM internal.site_sets JOIN internal.sites USING (site_id) WHERE with_all OR site <> 'all'
),
links AS (SELECT DISTINCT one.site, other.site AS other FROM sharing AS one JOIN sharing AS other USING (site_set)),
reach(site, relative) AS (
    SELECT site, site FROM site_groups
    UNION
    SELECT reach.site, other FROM reach JOIN links ON links.site = relative
)
SELECT site, min(relative) AS family, CASE WHEN count(*) > 1 THEN site ELSE '' END AS site_label
FROM reach
GROUP BY site;
