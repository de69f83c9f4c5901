-- The factor of each case, unless it is a constant 1. A person counts for `all` by the factor of the
-- tumour's own site, which internal.episodes does not keep.
CREATE TEMP TABLE case_factors AS
SELECT case_id, year, factor_id
FROM (
    SELECT row_id::INTEGER AS case_id, year(diagnosis_date)::SMALLINT AS year, site_set, profile_id,
        internal.age_on(diagnosis_ymd, birth_ymd) AS age
    FROM loaded_cases NATURAL JOIN profile_keys
)
JOIN internal.delay_clusters USING (year, site_set, profile_id)
WHERE age >= age_from AND age < age_to;

-- The index dates whose windows hold a year with a factor other than a constant 1.
CREATE TEMP VIEW windows_to_adjust AS
SELECT index_date, list(duration_years ORDER BY duration_years) AS durations
FROM internal.windows
WHERE EXISTS (
    FROM (SELECT DISTINCT year FROM internal.delay_clusters)
    WHERE year BETWEEN internal.window_start(index_date, duration_years) AND year(index_date)
)
GROUP BY index_date
ORDER BY index_date;

-- What the delay factors add to the persons of each cell of a date, and to their variance. A person
-- of weight p adds p(A - 1) and p(A² - 1), so only those in case_factors need counting. The spans that
-- only the standards use get no variance.
CREATE TEMP MACRO survivor_sums(on_date, durations) AS TABLE
WITH finest AS (
    SELECT site_set, profile_id, age_class, years_since, years_since_previous, factor_id,
        count(*) - count(lost_weight) + coalesce(internal.exact_sum(lost_weight), 0) AS n
    FROM internal.survivors(on_date, list_max(durations))
    JOIN (
        FROM case_factors WHERE year BETWEEN year(on_date) - list_max(durations) AND year(on_date)
    ) USING (case_id)
    JOIN internal.ages USING (age)
    GROUP BY site_set, profile_id, age_class, years_since, years_since_previous, factor_id
),
by_subgroup AS MATERIALIZED (
    SELECT duration_years, site_id, subgroup_id, age_class, factor_id, sum(fixed) AS fixed
    FROM (SELECT *, internal.to_fixed(n) AS fixed FROM finest)
    JOIN internal.windows_of(on_date, durations, false)
        ON years_since < duration_years AND years_since_previous >= duration_years
    JOIN internal.site_sets USING (site_set)
    JOIN internal.subgroup_profiles USING (profile_id)
    WHERE first_year <= start_year
    GROUP BY ALL
),
survivor_terms AS MATERIALIZED (
    SELECT duration_years AS key, stratum_id, span_id AS part, sites.is_total AS is_total_site, factor_id,
        internal.from_fixed(sum(fixed)) AS wc, wc AS wwc
    FROM by_subgroup
    JOIN internal.strata USING (site_id, subgroup_id)
    JOIN internal.sites USING (site_id)
    JOIN internal.span_classes USING (age_class)
    WHERE span_id IN (SELECT span_id FROM internal.age_spans WHERE is_published)
    GROUP BY duration_years, stratum_id, span_id, sites.is_total, factor_id
)
SELECT on_date AS index_date, key AS duration_years, stratum_id, part AS span_id,
    y - plain AS extra_persons,
    count_variance - plain + model_variance AS extra_variance
FROM internal.delay_sums('survivor_terms')
UNION ALL
SELECT on_date, duration_years, stratum_id, span_id, internal.whole_sum(internal.from_fixed(fixed) * (factor - 1)), NULL
FROM by_subgroup
JOIN internal.strata USING (site_id, subgroup_id)
JOIN internal.span_classes USING (age_class)
LEFT JOIN (SELECT factor_id, factor FROM internal.delay_factors) USING (factor_id)
WHERE span_id IN (SELECT span_id FROM internal.age_spans WHERE NOT is_published)
GROUP BY duration_years, stratum_id, span_id;

-- Collects survivor_sums over the index dates.
CREATE TEMP TABLE adjusted_survivors (
    index_date DATE,
    duration_years INTEGER,
    stratum_id INTEGER,
    span_id SMALLINT,
    extra_persons DOUBLE,
    extra_variance DOUBLE
);

-- The rows of internal.adjusted_prevalence. The upper gamma limit adds one person of the cell's mean
-- factor, so with factors of 1 the limits are the exact Poisson ones.
CREATE TEMP VIEW adjusted_cells AS
WITH ceilings AS (
    SELECT index_date, duration_years, site_id, max(largest_factor) AS largest_factor
    FROM internal.windows
    JOIN internal.largest_factors
        ON year BETWEEN internal.window_start(index_date, duration_years) AND year(index_date)
    GROUP BY index_date, duration_years, site_id
),
survivor_totals AS (
    SELECT index_date, duration_years, stratum_id, span_id, population, coverage,
        n_alive + n_lost_alive AS counted,
        counted + CASE WHEN extra.stratum_id IS NULL THEN 0 ELSE extra_persons END AS y,
        counted + CASE WHEN extra.stratum_id IS NULL THEN 0 ELSE extra_variance END AS v,
        CASE WHEN counted = 0 THEN largest_factor ELSE y / counted END AS m,
        m * m AS z
    FROM internal.prevalence_cells
    JOIN internal.strata USING (stratum_id)
    LEFT JOIN adjusted_survivors AS extra USING (index_date, duration_years, stratum_id, span_id)
    LEFT JOIN ceilings USING (index_date, duration_years, site_id)
    WHERE NOT is_band
)
SELECT index_date, duration_years, stratum_id, span_id, population, coverage,
    per_100k AS persons, per_100k_se AS persons_se, per_100k_lower AS persons_lower, per_100k_upper AS persons_upper
FROM with_gamma_limits('survivor_totals')
ORDER BY index_date, duration_years, stratum_id, span_id;
