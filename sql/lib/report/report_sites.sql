-- The sites: `all`, then the largest in the view of leading figures, which has published ones only.
CREATE TEMP MACRO report_sites(figures) AS TABLE
SELECT site, codes, coalesce(site_groups.sex, sexes.sex) AS sex, is_total, is_one_sex_only
FROM site_groups LEFT JOIN (SELECT site, persons FROM query_table(figures)) USING (site)
JOIN report_site_sexes AS sexes USING (site)
ORDER BY site <> 'all', persons DESC NULLS LAST, site;
