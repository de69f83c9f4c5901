-- What a dashboard opens with: the last year that is not projected, `all` if there is such a site, and
-- ever or else the longest duration that has a figure. It reads a database or its publication.
CREATE OR REPLACE TEMP VIEW dashboard_choices AS
SELECT year(index_date) AS year, duration,
    coalesce(site_name, CASE site WHEN 'all' THEN 'All sites' ELSE site END) AS site_name
FROM estimated_prevalence
LEFT JOIN (SELECT DISTINCT site, site_name FROM bi_by_site) USING (site)
WHERE month(index_date) = 12 AND day(index_date) = 31 AND sex = 'both' AND area = 'all' AND age_group = 'all'
ORDER BY basis = 'projected', site <> 'all', persons IS NULL, index_date DESC, duration_years DESC NULLS FIRST, site
LIMIT 1;
