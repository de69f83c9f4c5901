-- The figures that the report leads with. They are the estimate's, unless it has none for the main
-- window, or a partial count has no population to be scaled to: then all are the registry's counts, so
-- that no series mixes the two.
CREATE TEMP TABLE report_figures AS
WITH choice AS (
    SELECT count(persons) > 0
        AND (count(population) > 0 OR NOT EXISTS (FROM report_counted WHERE is_partial)) AS has_estimate
    FROM internal.estimated_persons, report_scope
    WHERE index_date = last_date AND duration_years = main_duration AND sex = total_sex AND age_group = 'all'
        AND area = 'all'
)
SELECT estimates.*, basis = 'projected' AS is_projected, basis <> 'counted' AS is_estimated,
    is_estimated AND EXISTS (FROM regions) AS is_national, false AS is_partial, false AS is_fallback
FROM published_estimated_prevalence AS estimates, report_scope
WHERE (FROM choice) AND area = 'all' AND (index_date = last_date OR age_group = 'all')
UNION ALL BY NAME
SELECT *, false AS is_projected, false AS is_estimated, true AS is_fallback
FROM report_counted
WHERE NOT (FROM choice);
