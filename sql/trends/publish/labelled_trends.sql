-- The rows of `trends`, with the people behind each.
CREATE OR REPLACE TEMP VIEW labelled_trends AS
SELECT CASE WHEN duration_years IS NULL THEN 'incidence' ELSE 'prevalence' END AS measure, *
FROM internal.annual_changes JOIN internal.strata USING (stratum_id);
