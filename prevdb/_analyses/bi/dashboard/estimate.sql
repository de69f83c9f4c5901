-- The published estimate at year ends, totals included, with the labels of bi_by_site.
SELECT CAST(EXTRACT(YEAR FROM e.index_date) AS INTEGER) AS year,
    e.duration, COALESCE(e.duration_years, 1000) AS duration_order, e.site,
    COALESCE(s.site_name, CASE e.site WHEN 'all' THEN 'All sites' ELSE e.site END) AS site_name,
    s.site IS NOT NULL AS is_narrow_site,
    e.sex, e.area, COALESCE(a.age_label, e.age_group) AS age_label, e.basis,
    CASE WHEN e.sex = 'both' THEN 1 ELSE 0 END + CASE WHEN e.area = 'all' THEN 1 ELSE 0 END AS breadth,
    e.persons, e.persons_lower, e.persons_upper, e.population
FROM {estimated_prevalence} AS e
LEFT JOIN (SELECT DISTINCT site, site_name FROM {bi_by_site}) AS s ON s.site = e.site
LEFT JOIN (SELECT DISTINCT age_group, age_label FROM {bi_by_site}) AS a ON a.age_group = e.age_group
WHERE EXTRACT(MONTH FROM e.index_date) = 12 AND EXTRACT(DAY FROM e.index_date) = 31
