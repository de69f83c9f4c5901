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
