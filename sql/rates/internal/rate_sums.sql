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
