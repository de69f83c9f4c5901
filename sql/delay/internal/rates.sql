-- The members for internal.adjusted_rate_sums: each subgroup by itself if `region_names` is NULL, and
-- else the named regions under the id of all regions. It raises an error for any other region.
CREATE OR REPLACE MACRO internal.grouped_regions(region_names, from_year) AS TABLE
WITH choices AS (
    SELECT coalesce(list(DISTINCT region ORDER BY region), []) AS possible
    FROM internal.subgroups
    WHERE region <> 'all' AND first_year <= from_year::INTEGER
),
checked AS (
    SELECT CASE
        WHEN wanted IS NULL OR (len(wanted) > 0 AND list_count(wanted) = len(wanted) AND list_has_all(possible, wanted))
            THEN wanted
        ELSE error(format(
            'region_names must list some of the regions registered by {}, {}, not {}.', from_year, possible, wanted
        ))
    END AS wanted
    FROM choices, (SELECT region_names::VARCHAR[] AS wanted)
)
SELECT parts.subgroup_id AS member_id,
    CASE WHEN wanted IS NULL THEN parts.subgroup_id ELSE wholes.subgroup_id END AS subgroup_id
FROM internal.subgroups AS parts
JOIN internal.subgroups AS wholes USING (sex, breakdown, category)
CROSS JOIN checked
WHERE wholes.region = 'all' AND (wanted IS NULL OR list_contains(wanted, parts.region));

-- For each period, stratum and standard: the delay-adjusted rate y, its exact variance v and the
-- approximate one, and the m and z of its upper gamma limit, which grow with the cell's mean factor.
--
-- See internal.tumour_cells for `years_name`. `members_name` names a table of the subgroups,
-- member_id, that each subgroup_id adds up. Cases and person-years are summed apart and only then
-- joined, so that clusters that share a population count it once.
CREATE OR REPLACE MACRO internal.adjusted_rate_sums(years_name, members_name) AS TABLE
WITH by_class AS (
    SELECT period, start_year, site_set, profile_id, age_class, factor_id, sum(cases)::BIGINT AS cases
    FROM (
        SELECT counts.*, factor_id
        FROM internal.incidence_counts AS counts
        LEFT JOIN internal.delay_clusters AS clusters
            ON clusters.year = counts.year AND clusters.site_set = counts.site_set
            AND clusters.profile_id = counts.profile_id AND age >= age_from AND age < age_to
    )
    JOIN query_table(years_name) USING (year)
    JOIN internal.ages USING (age)
    GROUP BY ALL
),
by_subgroup AS MATERIALIZED (
    SELECT period, site_id, members.subgroup_id, age_class, factor_id, sum(cases)::BIGINT AS cases
    FROM by_class
    JOIN internal.site_sets USING (site_set)
    JOIN internal.subgroup_profiles AS profiles USING (profile_id)
    JOIN query_table(members_name) AS members ON member_id = profiles.subgroup_id
    WHERE first_year <= start_year
    GROUP BY ALL
),
people AS MATERIALIZED (
    SELECT period, subgroup_id AS denominator_id, span_id,
        internal.whole_sum(person_years) AS person_years, min(coverage) AS coverage
    FROM internal.period_person_years(years_name) JOIN query_table(members_name) ON member_id = denominator_id
    GROUP BY period, subgroup_id, span_id
),
shares AS (
    SELECT standard, span_id, share FROM internal.standard_shares
    UNION ALL
    SELECT 'crude', span_id, 1 FROM internal.age_spans WHERE age_group = 'all'
),
weights AS MATERIALIZED (
    SELECT period, denominator_id, standard, span_id, internal.per_100k(share, person_years) AS w
    FROM people JOIN shares USING (span_id)
),
margins AS (
    SELECT period, denominator_id, standard, count(w) = count(*) AS has_people,
        CASE WHEN any_value(is_tiwari) THEN internal.exact_sum(w) / count(*) ELSE max(w) END AS m,
        CASE WHEN any_value(is_tiwari) THEN internal.exact_sum(w * w) / count(*) ELSE max(w * w) END AS z
    FROM weights, internal.settings
    GROUP BY period, denominator_id, standard
),
rate_terms AS MATERIALIZED (
    SELECT period AS key, stratum_id, standard AS part, sites.is_total AS is_total_site, factor_id,
        internal.exact_sum(w * cases) AS wc, internal.exact_sum(w * w * cases) AS wwc
    FROM by_subgroup
    JOIN internal.strata USING (site_id, subgroup_id)
    JOIN internal.sites USING (site_id)
    JOIN (FROM weights JOIN internal.span_classes USING (span_id)) USING (period, denominator_id, age_class)
    GROUP BY period, stratum_id, standard, sites.is_total, factor_id
),
totals AS (
    SELECT period, site_id, subgroup_id, sum(cases)::BIGINT AS n,
        internal.whole_sum(cases * CASE WHEN factor_id IS NULL THEN 1 ELSE factor END) AS adjusted_n
    FROM (
        SELECT period, site_id, subgroup_id, factor_id, sum(cases)::BIGINT AS cases FROM by_subgroup GROUP BY ALL
    )
    LEFT JOIN internal.delay_factors USING (factor_id)
    GROUP BY period, site_id, subgroup_id
),
cells AS (
    SELECT period, stratum_id, denominator_id, standard, person_years,
        coalesce(coverage, CASE WHEN last_start <= start_year THEN 1 END) AS coverage,
        coalesce(n, 0) AS cases,
        CASE WHEN n IS NULL THEN 0 ELSE adjusted_n END AS adjusted_cases,
        CASE WHEN n IS NULL THEN largest_factor ELSE adjusted_n / n END AS mean_factor
    FROM (SELECT DISTINCT period, start_year FROM query_table(years_name))
    JOIN internal.strata ON first_year <= start_year
    CROSS JOIN (SELECT DISTINCT standard FROM shares)
    LEFT JOIN totals USING (period, site_id, subgroup_id)
    LEFT JOIN (FROM people JOIN internal.age_spans USING (span_id) WHERE age_group = 'all')
        USING (period, denominator_id)
    LEFT JOIN (
        SELECT period, site_id, max(largest_factor) AS largest_factor
        FROM query_table(years_name) JOIN internal.largest_factors USING (year)
        GROUP BY period, site_id
    ) USING (period, site_id)
    WHERE subgroup_id IN (SELECT subgroup_id FROM query_table(members_name))
        AND EXISTS (FROM internal.delay_factors)
),
sums AS (
    SELECT key AS period, part AS standard, * EXCLUDE (key, part) FROM internal.delay_sums('rate_terms')
)
SELECT period, stratum_id, standard, cases, adjusted_cases, person_years, coverage,
    CASE WHEN has_people THEN CASE WHEN plain IS NULL THEN 0 ELSE sums.y END END AS y,
    CASE WHEN has_people THEN CASE WHEN plain IS NULL THEN 0 ELSE count_variance + model_variance END END AS v,
    CASE WHEN has_people THEN CASE WHEN plain IS NULL THEN 0 ELSE sqrt(count_variance) END END
        AS per_100k_se_approximate,
    margins.m * mean_factor AS m,
    margins.z * mean_factor * mean_factor AS z
FROM cells
LEFT JOIN margins USING (period, denominator_id, standard)
LEFT JOIN sums USING (period, stratum_id, standard);

-- The rows of internal.adjusted_rates.
CREATE TEMP VIEW adjusted_rates_by_year AS
WITH themselves AS (SELECT subgroup_id AS member_id, subgroup_id FROM internal.subgroups),
adjusted_sums AS (FROM internal.adjusted_rate_sums('each_year', 'themselves'))
SELECT period AS year, * EXCLUDE (period)
FROM with_gamma_limits('adjusted_sums')
WHERE period IN (SELECT year FROM each_year)
ORDER BY year, stratum_id, standard;
