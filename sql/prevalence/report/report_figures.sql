-- The figures that the report leads with. They are the whole country's, unless its main window
-- cannot be estimated or there is no population: then all are the registry's counts, so that no
-- series mixes the two.
CREATE TEMP TABLE report_figures AS
WITH whole AS (FROM report_national UNION ALL BY NAME FROM report_counted WHERE NOT is_partial),
choice AS (
    SELECT count(*) > 0
        AND (EXISTS (FROM report_national) OR NOT EXISTS (FROM report_counted WHERE is_partial)) AS has_whole
    FROM whole, report_scope
    WHERE index_date = last_date AND duration_years = main_duration AND sex = total_sex AND age_group = 'all'
        AND (persons IS NOT NULL OR is_hidden)
)
FROM whole WHERE (FROM choice)
UNION ALL BY NAME
FROM report_counted WHERE NOT (FROM choice);
