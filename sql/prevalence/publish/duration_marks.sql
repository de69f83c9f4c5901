-- The marks of the cells of `prevalence`.
CREATE OR REPLACE TEMP VIEW duration_marks AS
SELECT index_date, years_to AS duration_years, site, sex, name AS region, breakdown, category, age_group,
    n AS counted, is_hidden, holds_hidden
FROM prevalence_marks
WHERE kind = 'within' AND level = 'region';
