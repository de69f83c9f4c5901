-- What the delay factors add to the persons of each cell of a date, and to their variance. A person
-- of weight p adds p(A - 1) and p(A² - 1), so only those in case_factors need counting.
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
by_subgroup AS (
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
FROM internal.delay_sums('survivor_terms');
