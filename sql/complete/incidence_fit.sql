-- Observed beside fitted incidence, to judge the models behind the completeness index. It counts
-- each person's first tumour of a site, of known age, in the regions covered since first_year, so
-- it is not the registry's incidence rate. Periods are five years, counted back from last_year.
CREATE OR REPLACE VIEW incidence_fit AS
WITH cells AS (
    SELECT *, (last_year - year) // 5 AS period_id
    FROM internal.incidence_cells, (SELECT first_year, last_year FROM internal.settings)
),
labelled AS (
    SELECT site, sex, age_group, age_from, person_years, observed_cases, fitted_cases,
        greatest(last_year - 5 * period_id - 4, first_year) || '-' || (last_year - 5 * period_id) AS period
    FROM cells JOIN internal.age_spans USING (span_id)
),
sums AS (
    SELECT site, sex, period, age_group, age_from,
        internal.exact_sum(person_years) AS person_years,
        sum(observed_cases)::BIGINT AS observed_cases,
        internal.whole_sum(fitted_cases) AS fitted_cases
    FROM labelled
    GROUP BY site, sex, CUBE (period, (age_group, age_from))
)
SELECT site, sex,
    coalesce(sums.period, 'all') AS period,
    coalesce(sums.age_group, 'all') AS age_group,
    age_from,
    sums.period IS NULL OR sums.age_group IS NULL AS is_total,
    person_years, observed_cases, fitted_cases,
    internal.per_100k(observed_cases, person_years) AS observed_per_100k,
    internal.per_100k(fitted_cases, person_years) AS fitted_per_100k,
    (observed_cases - fitted_cases) / sqrt(nullif(fitted_cases, 0)) AS residual
FROM sums
ORDER BY site, sex, sums.period NULLS LAST, age_from NULLS LAST;
COMMENT ON COLUMN incidence_fit.sex IS 'male or female: each has its own model.';
COMMENT ON COLUMN incidence_fit.period IS 'Years of diagnosis, such as 2016-2020; or all.';
COMMENT ON COLUMN incidence_fit.age_group IS 'Age at diagnosis, such as 0-4 or 85+; or all.';
COMMENT ON COLUMN incidence_fit.is_total IS 'True for all periods or all ages. The other rows add up, for one site.';
COMMENT ON COLUMN incidence_fit.person_years IS 'Sum of the mid-year populations; unusual years, and years without one, are left out.';
COMMENT ON COLUMN incidence_fit.observed_cases IS 'First tumours that the model was fitted on.';
COMMENT ON COLUMN incidence_fit.fitted_cases IS 'First tumours that the model expects; NULL if it failed.';
COMMENT ON COLUMN incidence_fit.observed_per_100k IS 'Observed cases per 100,000 person-years.';
COMMENT ON COLUMN incidence_fit.fitted_per_100k IS 'Fitted cases per 100,000 person-years.';
COMMENT ON COLUMN incidence_fit.residual IS 'Observed minus fitted, in Poisson standard errors. Runs of one sign beyond 2 or 3 show a poor fit.';
