-- A caseload is projected by itself: one site, sex and area, with the cases of unknown age apart.
-- Where a sex or area has no population of its own, as unknown has not, its rates are per head of the total.
CREATE TEMP TABLE projection_caseloads AS
SELECT (row_number() OVER (ORDER BY site_id, strata.sex, area, is_ageless) - 1)::INTEGER AS caseload_id,
    site_id, sites.site, strata.sex, area, is_ageless,
    CASE WHEN strata.sex = 'unknown' THEN coalesce(sites.sex, 'both') ELSE strata.sex END AS population_sex,
    CASE WHEN area IN (SELECT area FROM area_series) THEN area ELSE 'all' END AS population_area
FROM internal.strata
JOIN internal.sites USING (site_id)
CROSS JOIN (SELECT DISTINCT area FROM internal.area_regions)
CROSS JOIN (SELECT DISTINCT age_group = 'unknown' AS is_ageless FROM internal.age_spans)
WHERE region = 'all' AND breakdown = 'all' AND strata.sex <> 'both'
ORDER BY caseload_id;

-- The eligible tumours as they stood at the end of a year, each in the caseload that is projected by
-- itself: a site, sex and area, with unknown ages apart. Nothing later than that day shows.
CREATE TEMP MACRO projection_tumours(to_year) AS TABLE
WITH placed AS (
    SELECT profile_id, sex, coalesce(area, 'all') AS area, profiles.first_year
    FROM internal.profiles LEFT JOIN internal.area_regions USING (region)
),
used AS (
    SELECT profile_id, site_set, caseload_id, is_ageless, placed.first_year
    FROM placed
    JOIN projection_areas USING (area)
    JOIN projection_caseloads USING (sex, area)
    JOIN internal.site_sets USING (site_id)
    WHERE placed.first_year <= trend_start
)
SELECT caseload_id, internal.year_of(diagnosis_ymd) AS year,
    least(coalesce(internal.completed_years(birth_ymd, diagnosis_ymd), 0), 99) AS age,
    coalesce(age_days, 0) AS age_days,
    diagnosis_date,
    least(end_of_follow_up(alive_until, died), make_date(to_year, 12, 31)) AS exit_date,
    died AND alive_until < make_date(to_year, 12, 31) AS is_dead,
    -- The rule counts it in windows of up to so many years.
    CASE WHEN is_counted THEN to_year - internal.year_of(previous_ymd) ELSE 0 END AS longest_counted
FROM internal.episodes JOIN used USING (profile_id, site_set)
WHERE is_ageless = (birth_ymd IS NULL) AND internal.year_of(diagnosis_ymd) BETWEEN first_year AND to_year;

-- Each caseload's tumours by year, age and the longest window that counts them, with those whose person
-- is not known to have died, and those whose person died in one of `period_years`.
CREATE TEMP MACRO projection_counts(to_year, period_years, longest) AS TABLE
SELECT caseload_id, year, age, least(longest_counted, longest) AS longest_counted,
    count(*) AS n,
    count(*) FILTER (NOT is_dead) AS n_living,
    count(*) FILTER (is_dead AND list_contains(period_years::INTEGER[], year(exit_date))) AS n_recent_deaths
FROM projection_tumours(to_year)
GROUP BY ALL
ORDER BY caseload_id;

-- Follow-up in days for period survival: a record for each run of `period_years` in which a person was at
-- risk. The sparse caseloads use all their follow-up.
-- The order lets one caseload be read at a time.
CREATE TEMP MACRO period_records(to_year, period_years, sparse_caseloads) AS TABLE
WITH runs AS (
    SELECT make_date(min(year) - 1, 12, 31) AS opens, make_date(max(year), 12, 31) AS closes
    FROM (SELECT year, year - row_number() OVER (ORDER BY year) AS run FROM unnest(period_years::INTEGER[]) AS years(year))
    GROUP BY run
),
periods AS (
    SELECT caseload_id, opens, closes
    FROM projection_caseloads, runs
    WHERE NOT list_contains(sparse_caseloads::INTEGER[], caseload_id)
    UNION ALL
    SELECT unnest(sparse_caseloads::INTEGER[]), DATE '0001-01-01', make_date(to_year, 12, 31)
)
SELECT caseload_id,
    (least(exit_date, closes) - diagnosis_date)::INTEGER AS exit_days,
    greatest(opens - diagnosis_date, 0)::INTEGER AS entry_days,
    age_days, is_dead AND exit_date <= closes AS is_dead
FROM projection_tumours(to_year) JOIN periods USING (caseload_id)
WHERE exit_date > opens AND diagnosis_date <= closes
ORDER BY caseload_id;

-- The rows of internal.projections, from the cells of caseloads whose errors are independent. Ages share
-- their models, so each caseload brings its own total over ages.
--
-- Wald limits fail for small numbers. Where the SE reaches a third of the estimate, the limits are
-- those of a Poisson count in units of variance / estimate, or of the area's scale for 0.
CREATE TEMP MACRO projection_totals(from_year, until) AS TABLE
WITH sums AS (
    SELECT quantity, year, duration_years, site_id, span_id,
        coalesce(caseloads.sex, 'both') AS sex,
        coalesce(caseloads.area, 'all') AS area,
        CASE WHEN min(form) <> max(form) THEN 'mixed' ELSE min(form) END AS model,
        internal.whole_sum(value) AS estimate,
        sqrt(internal.whole_sum(variance)) AS se
    FROM projected_cells JOIN projection_caseloads AS caseloads USING (caseload_id)
    GROUP BY quantity, year, duration_years, site_id, span_id, CUBE (caseloads.sex, caseloads.area)
    HAVING caseloads.area IS DISTINCT FROM 'all'
),
labelled AS (
    SELECT sums.*, site, age_group, age_from, population,
        sites.is_total OR sums.sex = 'both' OR quantity <> 'backtest' AND (
            age_spans.is_total
            OR sums.area = 'all' AND EXISTS (FROM internal.area_regions AS named WHERE named.area <> 'all')
        ) AS is_total,
        3 * se < estimate AS is_large,
        CASE WHEN estimate > 1e-9 THEN se * se / estimate ELSE coalesce(scale, 1) END AS unit
    FROM sums
    JOIN internal.sites USING (site_id)
    JOIN internal.age_spans USING (span_id)
    LEFT JOIN year_end_populations(from_year, until) AS people
        ON people.year = sums.year AND people.area = sums.area AND people.span_id = sums.span_id
        AND people.sex = CASE WHEN sums.sex = 'both' THEN coalesce(sites.sex, 'both') ELSE sums.sex END
)
SELECT quantity, year, duration_years, year - from_year + 1 AS years_ahead,
    site, sex, area, age_group, age_from, is_total, model, population, estimate, se,
    CASE
        WHEN NOT is_large THEN least(unit * scipy_gamma_quantile((1 - confidence) / 2, estimate / unit), estimate)
        WHEN quantity <> 'incidence' THEN internal.log_wald_limit(estimate, se, -normal_quantile)
        WHEN is_large THEN greatest(estimate - normal_quantile * se, 0)
    END AS lower_limit,
    CASE
        WHEN NOT is_large THEN unit * scipy_gamma_quantile((1 + confidence) / 2, estimate / unit + 1)
        WHEN quantity <> 'incidence' THEN internal.log_wald_limit(estimate, se, normal_quantile)
        ELSE estimate + normal_quantile * se
    END AS upper_limit
FROM labelled, internal.settings
WHERE quantity <> 'backtest' OR area = 'all'
ORDER BY quantity, year, duration_years, site_id, sex, area, span_id;
