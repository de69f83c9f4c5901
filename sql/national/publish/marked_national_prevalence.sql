-- An area without a registry has no count, and so no mark. A table, since three views read it.
CREATE OR REPLACE TEMP TABLE marked_national_prevalence AS
WITH marked AS (
    SELECT national_prevalence.*, coalesce(is_hidden, false) AS is_hidden,
        CASE
            WHEN holds_hidden AND coverage IS DISTINCT FROM 1 AND (sex = 'both' OR 'all' IN (area, age_group))
                THEN weighted_unit(persons / nullif(n, 0))
        END AS unit,
        unit * round(persons / unit) AS rounded
    FROM national_prevalence
    LEFT JOIN (
        SELECT * RENAME (years_to AS duration_years, name AS area)
        FROM prevalence_marks
        WHERE kind = 'within' AND breakdown = 'all' AND (level = 'area' OR name = 'all')
    ) USING (index_date, duration_years, site, sex, area, age_group)
)
FROM with_rounded_persons('marked');
