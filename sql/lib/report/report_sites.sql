-- The sites: `all`, then the largest in the view of leading figures, which has published ones only.
CREATE TEMP MACRO report_sites(figures) AS TABLE
SELECT site, codes, coalesce(sex, total_sex) AS sex, is_total
FROM site_groups LEFT JOIN (SELECT site, persons FROM query_table(figures)) USING (site) CROSS JOIN report_scope
ORDER BY site <> 'all', persons DESC NULLS LAST, site;
