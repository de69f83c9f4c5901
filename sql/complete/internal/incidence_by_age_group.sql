-- The rows of internal.incidence_cells, from the population's own classes in `incidence_classes`.
CREATE TEMP MACRO incidence_by_age_group() AS TABLE
SELECT site, sex, year, span_id,
    internal.exact_sum(person_years) AS person_years,
    sum(observed_cases) AS observed_cases,
    internal.whole_sum(fitted_cases) AS fitted_cases
FROM incidence_classes
JOIN internal.ages USING (age)
JOIN internal.span_classes USING (age_class)
JOIN internal.age_spans USING (span_id)
WHERE is_published AND NOT is_total
GROUP BY site, sex, year, span_id
ORDER BY site, sex, year, span_id;
