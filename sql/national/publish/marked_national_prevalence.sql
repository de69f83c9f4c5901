-- An area without a registry has no count, and so no mark. A table, since three views read it.
CREATE OR REPLACE TEMP TABLE marked_national_prevalence AS
SELECT national_prevalence.*, coalesce(is_hidden, false) AS is_hidden,
    holds_hidden AND coverage IS DISTINCT FROM 1 AND (sex = 'both' OR 'all' IN (area, age_group)) AS is_rounded
FROM national_prevalence
LEFT JOIN (
    SELECT * RENAME (years_to AS duration_years, name AS area)
    FROM prevalence_marks
    WHERE kind = 'within' AND breakdown = 'all' AND (level = 'area' OR name = 'all')
) USING (index_date, duration_years, site, sex, area, age_group);
