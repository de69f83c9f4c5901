-- The rates follow from the rounded figures.
CREATE OR REPLACE TEMP VIEW marked_estimated_incidence AS
WITH rounded AS (
    SELECT estimates.* REPLACE (
        to_unit(cases, unit) AS cases,
        moved_with(cases_se, cases, unit) AS cases_se,
        moved_with(cases_lower, cases, unit) AS cases_lower,
        moved_with(cases_upper, cases, unit) AS cases_upper,
        rounded_part(estimates.n_registered, count_unit) AS n_registered
    ),
    -- incidence_rates shows the total over ages. Less the zeros, it could prove that each hidden age holds 1.
    is_hidden OR age_group <> 'all' AND marks.n = 0 AND estimates.basis <> 'projected'
        AND bool_or(is_hidden) OVER (PARTITION BY year, site, sex, area) AS is_hidden
    FROM estimated_incidence AS estimates
    JOIN with_units('estimated_case_marks', year) AS marks USING (year, site, sex, area, age_group)
)
SELECT * REPLACE (
    internal.per_100k(cases, person_years) AS per_100k,
    internal.per_100k(cases_se, person_years) AS per_100k_se,
    internal.per_100k(cases_lower, person_years) AS per_100k_lower,
    internal.per_100k(cases_upper, person_years) AS per_100k_upper
)
FROM rounded;
