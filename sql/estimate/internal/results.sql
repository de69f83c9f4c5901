-- Figures from Python with their labels and population. `figures_name` names a table with index_time,
-- site_id, sex, area and span_id. A one-sex site uses that sex's population in its `both` rows.
CREATE TEMP MACRO labelled_estimates(figures_name) AS TABLE
SELECT figures.* EXCLUDE (index_time, site_id, span_id, place), site, age_group, age_from, population,
    sites.is_total OR spans.is_total OR figures.sex = 'both'
        OR (figures.area = 'all' AND EXISTS (FROM internal.area_regions AS named WHERE named.area <> 'all')) AS is_total
FROM query_table(figures_name) AS figures
JOIN internal.sites USING (site_id)
JOIN internal.age_spans AS spans USING (span_id)
LEFT JOIN (SELECT DISTINCT index_time, area, sex, span_id, population FROM estimate_scales) AS people
    ON people.index_time = figures.index_time AND people.area = figures.area AND people.span_id = figures.span_id
    AND people.sex = CASE WHEN figures.sex = 'both' THEN coalesce(sites.sex, 'both') ELSE figures.sex END
ORDER BY place;

-- The estimate of a project that has counts in place of cases: its complete prevalence.
CREATE TEMP VIEW complete_as_estimate AS
SELECT index_date, site, sex, 'all' AS area, age_group, age_from, is_total, 'estimated' AS basis,
    persons, persons_se, persons_lower, persons_upper, population,
    observed AS n_registered, 0 AS n_late, 0 AS n_uncovered, persons - observed AS n_before_registry, 0 AS n_future
FROM internal.complete_sums;

-- The figures that are compared between refreshes: per site.
CREATE OR REPLACE TEMP VIEW estimate_headlines AS
SELECT 'estimated_prevalence' AS measure, index_date, duration_years, site, 'all' AS region, persons, per_100k
FROM internal.estimate_totals;

-- The rows of estimated_prevalence for the whole country, both sexes and all ages. A count's limits are
-- taken as stored, since the view's own take longer to plan than a small refresh takes to count.
CREATE OR REPLACE VIEW internal.estimate_totals AS
SELECT index_date, duration_years, site, basis, persons, persons_lower, persons_upper,
    internal.per_100k(persons, population) AS per_100k
FROM (
    SELECT * FROM internal.estimated_persons WHERE area = 'all'
    UNION ALL BY NAME
    SELECT index_date, duration_years, site, sex, age_group, 'counted' AS basis,
        n_alive + n_lost_alive AS persons, persons_lower, persons_upper, population
    FROM internal.prevalence_cells JOIN internal.strata USING (stratum_id) JOIN internal.age_spans USING (span_id)
    CROSS JOIN internal.estimate_is_count
    WHERE NOT is_band AND region = 'all' AND breakdown = 'all'
)
WHERE sex = 'both' AND age_group = 'all';
