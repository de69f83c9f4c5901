-- The rows of two other views, with their marks.
CREATE OR REPLACE TEMP VIEW marked_prevalence_trend AS
SELECT * EXCLUDE (coverage), 'counted' AS basis FROM marked_national_prevalence
UNION ALL BY NAME
SELECT *, 'projected' AS basis FROM marked_projected_prevalence;
