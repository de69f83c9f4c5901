-- The rows of internal.incidence_counts.
CREATE TEMP VIEW counted_tumours AS
WITH counts AS (
    SELECT year(diagnosis_date)::SMALLINT AS year, site_set, COLUMNS('^(?:sex|region|category_\d+)$'),
        internal.age_on(diagnosis_ymd, birth_ymd)::SMALLINT AS age,
        count(*) AS cases,
        internal.fingerprint_sum(person_fingerprint(id_fingerprint, sex, region, site, birth_date, diagnosis_date)) AS fingerprint
    FROM loaded_cases
    GROUP BY ALL
)
SELECT year, site_set, profile_id, age, cases, fingerprint FROM counts NATURAL JOIN profile_keys ORDER BY ALL;

-- The rows of internal.person_years.
CREATE TEMP VIEW mid_year_populations AS
SELECT year, series_id, span_id,
    internal.whole_sum(population) AS person_years, bool_or(is_one_sided) AS is_one_sided
FROM (
    SELECT year, figures.*
    FROM (SELECT year, year + 0.5::DOUBLE AS mid_year FROM each_year), internal.series_at(mid_year) AS figures
)
JOIN internal.ages USING (age)
JOIN internal.span_classes USING (age_class)
GROUP BY year, series_id, span_id
ORDER BY year, series_id, span_id;

-- The series whose mid-year population is missing, or taken from one side only, grouped by the
-- registered years in which it is.
CREATE TEMP VIEW person_year_gaps AS
WITH gaps AS (
    SELECT person_years IS NULL AS is_missing, list(DISTINCT year ORDER BY year) AS years,
        concat_ws(' ', sex, nullif(region, 'all'), nullif(category, 'all')) AS name
    FROM internal.person_years JOIN internal.population_series USING (series_id)
    WHERE is_one_sided AND first_year <= year
    GROUP BY is_missing, series_id, name
)
SELECT is_missing, years, list(DISTINCT name ORDER BY name) AS names FROM gaps GROUP BY ALL ORDER BY ALL;

-- One row per period, denominator and span of ages: the person-years of the regions registered by
-- the period's start_year, and their share of the whole. See internal.tumour_cells for `years_name`.
CREATE OR REPLACE MACRO internal.period_person_years(years_name) AS TABLE
WITH members AS (
    SELECT period, subgroup_id, span_id, person_years AS whole,
        CASE WHEN first_year <= start_year THEN person_years ELSE 0 END AS covered
    FROM internal.person_years JOIN query_table(years_name) USING (year) JOIN internal.subgroup_series USING (series_id)
)
SELECT period, subgroup_id AS denominator_id, span_id,
    internal.whole_sum(covered) AS person_years,
    internal.whole_sum(covered) / nullif(internal.whole_sum(whole), 0) AS coverage
FROM members
GROUP BY period, subgroup_id, span_id;

-- Tumours and person-years for each period, stratum and span of ages, zeros included.
--
-- `years_name` names a table with period, year and start_year: a period adds up its years, in the
-- regions registered by its start_year.
CREATE OR REPLACE MACRO internal.tumour_cells(years_name) AS TABLE
WITH by_class AS (
    SELECT period, start_year, site_set, profile_id, age_class, sum(cases)::BIGINT AS cases
    FROM internal.incidence_counts JOIN query_table(years_name) USING (year) JOIN internal.ages USING (age)
    GROUP BY ALL
),
by_subgroup AS (
    SELECT period, site_id, subgroup_id, age_class, sum(cases)::BIGINT AS cases
    FROM by_class JOIN internal.site_sets USING (site_set) JOIN internal.subgroup_profiles USING (profile_id)
    WHERE first_year <= start_year
    GROUP BY ALL
),
by_span AS (
    SELECT period, site_id, subgroup_id, span_id, sum(cases)::BIGINT AS cases
    FROM by_subgroup JOIN internal.span_classes USING (age_class)
    GROUP BY ALL
)
SELECT period, stratum_id, span_id, age_group = 'all' AS is_all_ages,
    coalesce(cases, 0) AS cases,
    person_years,
    coalesce(coverage, CASE WHEN last_start <= start_year THEN 1 END) AS coverage
FROM (SELECT DISTINCT period, start_year FROM query_table(years_name))
JOIN internal.strata ON first_year <= start_year
CROSS JOIN internal.age_spans
LEFT JOIN by_span USING (period, site_id, subgroup_id, span_id)
LEFT JOIN internal.period_person_years(years_name) USING (period, denominator_id, span_id);

-- For each period, stratum and standard, the sums of internal.standardised_sums with the cases and
-- person-years at all ages. See internal.tumour_cells for `years_name`.
--
-- A crude rate has a single class, for which the gamma limits are the exact Poisson ones.
CREATE OR REPLACE MACRO internal.rate_sums(years_name) AS TABLE
WITH rate_cells AS MATERIALIZED (
    SELECT period AS key, stratum_id, span_id, is_all_ages, cases AS n, person_years AS population, coverage
    FROM internal.tumour_cells(years_name)
),
totals AS (
    SELECT key, stratum_id, n AS cases, population AS person_years, coverage, internal.per_100k(1, population) AS w
    FROM rate_cells
    WHERE is_all_ages
),
every_standard AS (
    SELECT key, stratum_id, 'crude' AS standard, w * cases AS y, w * w * cases AS v, w AS m, w * w AS z FROM totals
    UNION ALL BY NAME
    FROM internal.standardised_sums('rate_cells')
)
SELECT key AS period, stratum_id, standard, cases, person_years, coverage, y, v, m, z
FROM every_standard JOIN totals USING (key, stratum_id);

-- The registry's years, each as a period of its own, for internal.tumour_cells.
CREATE TEMP TABLE each_year AS
SELECT year AS period, year, year AS start_year
FROM (SELECT unnest(range(first_year, last_year + 1))::INTEGER AS year FROM internal.settings);

-- The rows of internal.yearly_rates. Materialising gives the scipy function few, full batches.
CREATE TEMP VIEW rates_by_year AS
WITH yearly_sums AS MATERIALIZED (FROM internal.rate_sums('each_year'))
SELECT period AS year, * EXCLUDE (period)
FROM with_gamma_limits('yearly_sums')
ORDER BY year, stratum_id, standard;

-- Rates, from the table or CTE of that name, in the columns of incidence_rates.
CREATE OR REPLACE MACRO internal.rates_with_labels(rates_name) AS TABLE
SELECT year, stratum_id, site, sex, region, breakdown, category, standard, is_total, cases, person_years,
    per_100k, per_100k_se, per_100k_lower, per_100k_upper, coverage
FROM query_table(rates_name) JOIN internal.strata USING (stratum_id);
