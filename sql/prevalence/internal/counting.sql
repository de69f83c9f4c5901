-- One row, or an error if the registry does not span the window: the count would be too low.
CREATE OR REPLACE MACRO internal.covered_window(on_date, n_years) AS TABLE
SELECT internal.window_start(on_date, n_years) AS covered_from
FROM internal.settings
WHERE CASE
    WHEN NOT EXISTS (FROM internal.profiles)
        THEN error('This database has no cases to count. Read the view complete_prevalence, or add [cases].')
    WHEN on_date IS NULL OR n_years IS NULL OR n_years < 1 OR n_years <> floor(n_years)
        THEN error('Give a date and a whole number of years, 1 or more.')
    WHEN year(on_date::DATE) > last_year
        THEN error(format('{} is after last_year, {}. Choose an earlier date.', on_date::DATE, last_year))
    WHEN internal.window_start(on_date, n_years) < first_year
        THEN error(format(
            'The {} years up to {} start before registration, in {}. Choose fewer years or a later date.',
            n_years, on_date::DATE, first_year
        ))
    ELSE true
END;

-- A window per duration and, if wanted, the bands into which the durations split the longest.
CREATE OR REPLACE MACRO internal.windows_of(on_date, durations, with_bands) AS TABLE
WITH listed AS (SELECT unnest(durations)::INTEGER AS years_to)
SELECT (row_number() OVER (ORDER BY is_band, years_to))::SMALLINT AS window_id, *,
    internal.window_start(on_date, duration_years) AS start_year
FROM (
    SELECT years_to AS duration_years, 0 AS years_from, years_to, false AS is_band FROM listed
    UNION ALL
    SELECT max(years_to) OVER (), lag(years_to, 1, 0) OVER (ORDER BY years_to), years_to, true
    FROM listed
    WHERE with_bands
);

-- The episodes of the `longest` years up to a date whose person is known or may be alive at its end.
--
-- One counts for duration L if years_since < L <= years_since_previous: it lies in the window, and
-- the person's preceding tumour of the group does not. Unknown age is -1.
CREATE OR REPLACE MACRO internal.survivors(on_date, longest) AS TABLE
SELECT case_id, site_set, profile_id, diagnosis_ymd, previous_ymd, lost_weight, fingerprint,
    internal.age_on(internal.ymd(on_date), birth_ymd)::SMALLINT AS age,
    internal.completed_years(diagnosis_ymd, internal.ymd(on_date))::UTINYINT AS years_since,
    least(internal.completed_years(previous_ymd, internal.ymd(on_date)), longest)::UTINYINT AS years_since_previous
FROM (
    SELECT case_id, site_set, profile_id, birth_ymd, diagnosis_ymd, previous_ymd, fingerprint, NULL::DOUBLE AS lost_weight
    FROM internal.episodes
    WHERE is_counted AND alive_until >= on_date::DATE
        AND diagnosis_ymd <= internal.ymd(on_date)
        AND diagnosis_ymd > internal.years_before(internal.ymd(on_date), longest)
    UNION ALL
    SELECT case_id, site_id, profile_id, birth_ymd, diagnosis_ymd, previous_ymd, fingerprint, weight
    FROM internal.lost_weights(on_date, longest)
);

-- Clegg's A, L and B for each window, site, subgroup and span of ages that has a survivor.
--
-- One scan makes the finest counts. Each later stage spreads them over one more dimension's totals
-- and adds them up again, which keeps every join small.
CREATE OR REPLACE MACRO internal.window_counts(on_date, durations, with_bands) AS TABLE
WITH finest AS (
    SELECT site_set, profile_id, age_class, years_since, years_since_previous,
        count(*) AS n, count(lost_weight) AS n_lost, sum(internal.to_fixed(lost_weight)) AS lost_alive,
        internal.fingerprint_sum(fingerprint) AS fingerprint
    FROM internal.survivors(on_date, list_max(durations)) JOIN internal.ages USING (age)
    GROUP BY ALL
),
by_window AS (
    SELECT window_id, start_year, site_set, profile_id, age_class,
        sum(n) AS n, sum(n_lost) AS n_lost, sum(lost_alive) AS lost_alive,
        internal.fingerprint_sum(fingerprint) AS fingerprint
    FROM finest
    JOIN internal.windows_of(on_date, durations, with_bands)
        ON years_since >= years_from AND years_since < years_to AND years_since_previous >= duration_years
    GROUP BY ALL
),
by_subgroup AS (
    SELECT window_id, site_id, subgroup_id, age_class,
        sum(n) AS n, sum(n_lost) AS n_lost, sum(lost_alive) AS lost_alive,
        internal.fingerprint_sum(fingerprint) AS fingerprint
    FROM by_window JOIN internal.site_sets USING (site_set) JOIN internal.subgroup_profiles USING (profile_id)
    WHERE first_year <= start_year
    GROUP BY ALL
)
SELECT window_id, site_id, subgroup_id, span_id,
    (sum(n) - sum(n_lost))::BIGINT AS n_alive,
    sum(n_lost)::BIGINT AS n_lost,
    internal.from_fixed(sum(lost_alive)) AS n_lost_alive,
    internal.fingerprint_sum(fingerprint) AS fingerprint
FROM by_subgroup JOIN internal.span_classes USING (age_class)
GROUP BY ALL;

-- The population of each denominator and span of ages on a date, for each start of a window.
CREATE OR REPLACE MACRO internal.window_denominators(on_date, durations) AS TABLE
FROM internal.denominators(
    internal.decimal_year(on_date), list_transform(durations, lambda _n: internal.window_start(on_date, _n))
);

-- Every cell, with its counts and population: zeros and unpublished age spans included. The three
-- tables that are named each have an index_date.
CREATE OR REPLACE MACRO internal.every_cell(windows_name, counts_name, denominators_name) AS TABLE
SELECT index_date, duration_years, years_from, years_to, is_band, stratum_id,
    spans.span_id, is_published,
    coalesce(n_alive, 0) AS n_alive,
    coalesce(n_lost, 0) AS n_lost,
    coalesce(n_lost_alive, 0) AS n_lost_alive,
    fingerprint,
    population,
    coalesce(coverage, CASE WHEN strata.last_start <= windows.start_year THEN 1 END) AS coverage
FROM query_table(windows_name) AS windows
JOIN internal.strata ON strata.first_year <= windows.start_year
CROSS JOIN internal.age_spans AS spans
LEFT JOIN query_table(counts_name) USING (index_date, window_id, site_id, subgroup_id, span_id)
LEFT JOIN query_table(denominators_name) USING (index_date, start_year, denominator_id, span_id);

-- Every cell of a date.
CREATE OR REPLACE MACRO internal.cells_at(on_date, durations, with_bands) AS TABLE
WITH dated_windows AS (SELECT on_date::DATE AS index_date, * FROM internal.windows_of(on_date, durations, with_bands)),
dated_counts AS (SELECT on_date::DATE AS index_date, * FROM internal.window_counts(on_date, durations, with_bands)),
dated_denominators AS (SELECT on_date::DATE AS index_date, * FROM internal.window_denominators(on_date, durations))
FROM internal.every_cell('dated_windows', 'dated_counts', 'dated_denominators');

-- The rows of internal.prevalence_cells, with chi-square limits from the scipy function.
CREATE TEMP VIEW published_cells AS
WITH limits AS MATERIALIZED (
    -- Most cells share their count with many others.
    SELECT persons,
        scipy_gamma_quantile((1 - confidence) / 2, persons) AS persons_lower,
        scipy_gamma_quantile((1 + confidence) / 2, persons + 1) AS persons_upper
    FROM (SELECT n_alive + coalesce(n_lost_alive, 0) AS persons FROM counted_survivors UNION SELECT 0), internal.settings
)
SELECT cells.* EXCLUDE (is_published), persons_lower, persons_upper
FROM internal.every_cell('counted_windows', 'counted_survivors', 'counted_denominators') AS cells
LEFT JOIN limits ON persons = n_alive + n_lost_alive
WHERE is_published
ORDER BY index_date, is_band, years_to, stratum_id, span_id;

-- Cells, from the table or CTE of that name, in the columns of the public views.
CREATE OR REPLACE MACRO internal.cells_with_labels(cells_name) AS TABLE
SELECT index_date, duration_years, years_from, years_to, is_band, stratum_id, span_id,
    site, sex, region, breakdown, category, age_group, age_from,
    strata.is_total OR age_spans.is_total AS is_total,
    n_alive, n_lost, n_lost_alive,
    n_alive + n_lost_alive AS persons,
    sqrt(n_alive + n_lost_alive) AS persons_se,
    persons_lower, persons_upper, population,
    internal.per_100k((n_alive + n_lost_alive), population) AS per_100k,
    internal.per_100k(sqrt(n_alive + n_lost_alive), population) AS per_100k_se,
    internal.per_100k(persons_lower, population) AS per_100k_lower,
    internal.per_100k(persons_upper, population) AS per_100k_upper,
    coverage
FROM query_table(cells_name) JOIN internal.strata USING (stratum_id) JOIN internal.age_spans USING (span_id);

-- The rows of internal.standardised_prevalence.
--
-- An empty cell adds nothing to y and v. So the weights are summed once for each denominator, which
-- gives m and z and tells if a population is missing, and only cells with survivors are added to that.
CREATE TEMP VIEW standardised_cells AS
WITH windows AS (
    SELECT {'index_date': index_date, 'duration_years': duration_years} AS key, index_date, window_id, start_year
    FROM counted_windows
    WHERE NOT is_band
),
empty_cells AS (
    SELECT key, denominator_id AS stratum_id, span_id, 0 AS n, population
    FROM windows
    CROSS JOIN (SELECT DISTINCT denominator_id FROM internal.strata)
    CROSS JOIN internal.age_spans
    LEFT JOIN counted_denominators USING (index_date, start_year, denominator_id, span_id)
),
filled_cells AS (
    SELECT key, stratum_id, span_id, n_alive + coalesce(n_lost_alive, 0) AS n, population
    FROM counted_survivors
    JOIN windows USING (index_date, window_id)
    JOIN internal.strata USING (site_id, subgroup_id)
    JOIN counted_denominators USING (index_date, start_year, denominator_id, span_id)
),
sums AS MATERIALIZED (
    SELECT windows.key, strata.stratum_id, empty.standard,
        empty.y + coalesce(filled.y, 0) AS y, empty.v + coalesce(filled.v, 0) AS v, empty.m, empty.z
    FROM windows
    JOIN internal.strata ON strata.first_year <= windows.start_year
    JOIN internal.standardised_sums('empty_cells') AS empty
        ON empty.key = windows.key AND empty.stratum_id IS NOT DISTINCT FROM strata.denominator_id
    LEFT JOIN internal.standardised_sums('filled_cells') AS filled
        ON filled.key = windows.key AND filled.stratum_id = strata.stratum_id AND filled.standard = empty.standard
)
SELECT key.*, * EXCLUDE (key) FROM with_gamma_limits('sums') ORDER BY ALL;
