-- The rates follow from the rounded figures.
CREATE OR REPLACE TEMP VIEW marked_estimated_prevalence AS
WITH marked AS (
    SELECT estimates.* REPLACE (
        rounded_part(estimates.n_registered, count_unit) AS n_registered,
        rounded_part(n_late, part_unit) AS n_late,
        rounded_part(n_uncovered, part_unit) AS n_uncovered,
        rounded_part(n_before_registry, part_unit) AS n_before_registry,
        rounded_part(n_future, part_unit) AS n_future
    ), is_hidden, unit * round(persons / unit) AS rounded
    FROM estimated_prevalence AS estimates
    JOIN with_units('estimated_person_marks', (index_date, years)) AS marks USING (index_date, site, sex, area, age_group)
    WHERE years = coalesce(duration_years, 0)
)
SELECT * EXCLUDE (is_rounded) FROM with_rounded_persons('marked');
