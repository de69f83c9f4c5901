-- The strata that add up to each area and to the country, if there is nothing to correct.
--
-- The views of this file are the estimate of such a project, which stores no rows of its own but one in
-- internal.estimate_is_count. Without that row they are empty. So whatever reads
-- internal.estimated_persons or internal.estimated_cases must allow for them.
CREATE OR REPLACE VIEW internal.strata_by_area AS
SELECT stratum_id, strata.site, strata.sex, area,
    sites.is_total OR strata.sex = 'both' OR (area = 'all' AND EXISTS (FROM internal.area_regions WHERE area <> 'all')) AS is_total
FROM internal.strata
JOIN internal.sites USING (site_id)
JOIN (SELECT region, area FROM internal.area_regions UNION SELECT 'all', 'all') USING (region)
CROSS JOIN internal.estimate_is_count
WHERE breakdown = 'all';

-- The count, in the columns of internal.estimated_persons.
CREATE OR REPLACE VIEW internal.plain_persons AS
WITH sums AS (
    SELECT index_date, duration_years, site, sex, area, is_total, span_id,
        internal.exact_sum((n_alive + n_lost_alive)) AS persons, internal.whole_sum(population) AS population
    FROM internal.prevalence_cells JOIN internal.strata_by_area USING (stratum_id)
    WHERE NOT is_band
    GROUP BY index_date, duration_years, site, sex, area, is_total, span_id
)
SELECT index_date, duration_years, site, sex, area, age_group, age_from,
    sums.is_total OR spans.is_total AS is_total, 'counted' AS basis,
    persons, sqrt(persons) AS persons_se,
    poisson_lower(persons, confidence := settings.confidence) AS persons_lower,
    poisson_upper(persons, confidence := settings.confidence) AS persons_upper,
    population, persons AS n_registered, 0 AS n_late, 0 AS n_uncovered, 0 AS n_before_registry, 0 AS n_future
FROM sums JOIN internal.age_spans AS spans USING (span_id) CROSS JOIN internal.settings;

-- The tumours, in the columns of internal.estimated_cases.
CREATE OR REPLACE VIEW internal.plain_cases AS
WITH plain_years AS (
    SELECT year AS period, year, year AS start_year
    FROM (SELECT unnest(range(first_year, last_year + 1))::INTEGER AS year FROM internal.settings, internal.estimate_is_count)
),
sums AS (
    SELECT period AS year, site, sex, area, is_total, span_id,
        sum(cases)::DOUBLE AS cases, internal.whole_sum(person_years) AS person_years
    FROM internal.tumour_cells('plain_years') JOIN internal.strata_by_area USING (stratum_id)
    GROUP BY period, site, sex, area, is_total, span_id
)
SELECT year, site, sex, area, age_group, age_from, sums.is_total OR spans.is_total AS is_total, 'counted' AS basis,
    cases, sqrt(cases) AS cases_se,
    poisson_lower(cases, confidence := settings.confidence) AS cases_lower,
    poisson_upper(cases, confidence := settings.confidence) AS cases_upper,
    person_years, cases AS n_registered
FROM sums JOIN internal.age_spans AS spans USING (span_id) CROSS JOIN internal.settings
WHERE is_published;

-- Whether every region is registered from the first year, and each of them has strata of its own.
CREATE TEMP VIEW is_wholly_counted AS
SELECT bool_and(regions.last_start <= settings.first_year AND region IN (SELECT region FROM internal.subgroups))
FROM internal.area_regions AS regions, internal.settings;
