-- Complete prevalence from one age to another, both included, for each date, site and sex:
-- complete_prevalence_for_ages(15, 39), or (65, NULL) for 65 and over. Its limits allow for the
-- covariances between ages. People of unknown age are left out. It raises an error if the range
-- splits a class of completeness_index.
CREATE OR REPLACE MACRO complete_prevalence_for_ages(youngest, oldest) AS TABLE
WITH cells AS (
    FROM internal.complete_cells
    -- Every row depends on the check, so that no filter can optimise it away.
    WHERE age_from >= (FROM internal.whole_classes(youngest, oldest)) AND age_from <= coalesce(oldest, 999)
),
members AS (
    FROM cells
    UNION ALL
    SELECT * REPLACE ('both' AS sex) FROM cells
),
components AS (
    SELECT index_date, site, sex, component, internal.exact_sum(observed * loading) AS gradient
    FROM (SELECT *, unnest(loadings) AS loading, generate_subscripts(loadings, 1) AS component FROM members)
    GROUP BY index_date, site, sex, component
),
modelling AS (
    SELECT index_date, site, sex, list_sum(list(gradient * gradient ORDER BY component)) AS model_variance
    FROM components
    GROUP BY index_date, site, sex
),
counting AS (
    SELECT index_date, site, sex, sex = 'both' OR bool_or(is_total_site) AS is_total,
        internal.exact_sum(observed) AS n_observed,
        internal.whole_sum(observed * factor) AS persons,
        CASE WHEN count(loadings) = count(*) THEN internal.whole_sum(observed * factor * factor) END AS count_variance,
        max(factor) AS largest_factor
    FROM members
    GROUP BY index_date, site, sex
),
people AS (
    -- A class of the population that reaches beyond the range leaves it unknown.
    SELECT index_date, site, sex,
        internal.whole_sum(CASE
            WHEN age_from >= youngest AND coalesce(age_to, 1000) <= coalesce(oldest, 999) + 1 THEN population
        END) AS population
    FROM internal.complete_populations
    WHERE age_from >= 0 AND coalesce(age_to, 1000) > youngest AND age_from <= coalesce(oldest, 999)
    GROUP BY index_date, site, sex
),
estimates AS (
    SELECT index_date, site, sex, is_total, n_observed AS observed, persons,
        sqrt(count_variance + model_variance) AS persons_se,
        internal.scaled_lower(n_observed, persons, persons_se, confidence, normal_quantile) AS persons_lower,
        internal.scaled_upper(n_observed, persons, persons_se, largest_factor, confidence, normal_quantile) AS persons_upper,
        population
    FROM counting
    LEFT JOIN modelling USING (index_date, site, sex)
    LEFT JOIN people USING (index_date, site, sex)
    CROSS JOIN internal.settings
)
SELECT *,
    internal.per_100k(persons, population) AS per_100k,
    internal.per_100k(persons_se, population) AS per_100k_se,
    internal.per_100k(persons_lower, population) AS per_100k_lower,
    internal.per_100k(persons_upper, population) AS per_100k_upper
FROM estimates
ORDER BY index_date, site, sex;
