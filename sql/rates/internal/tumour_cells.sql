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
