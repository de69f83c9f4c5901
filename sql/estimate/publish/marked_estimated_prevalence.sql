-- The rates follow from the rounded figures.
CREATE OR REPLACE TEMP VIEW marked_estimated_prevalence AS
WITH rounded AS (
    SELECT estimates.* REPLACE (
        to_unit(persons, unit) AS persons,
        moved_with(persons_se, persons, unit) AS persons_se,
        moved_with(persons_lower, persons, unit) AS persons_lower,
        moved_with(persons_upper, persons, unit) AS persons_upper,
        rounded_part(estimates.n_registered, count_unit) AS n_registered,
        rounded_part(n_late, part_unit) AS n_late,
        rounded_part(n_uncovered, part_unit) AS n_uncovered,
        rounded_part(n_before_registry, part_unit) AS n_before_registry,
        rounded_part(n_future, part_unit) AS n_future
    ), is_hidden
    FROM estimated_prevalence AS estimates
    JOIN with_units('estimated_person_marks', (index_date, years)) AS marks USING (index_date, site, sex, area, age_group)
    WHERE years = coalesce(duration_years, 0)
)
SELECT * REPLACE (
    internal.per_100k(persons, population) AS per_100k,
    internal.per_100k(persons_se, population) AS per_100k_se,
    internal.per_100k(persons_lower, population) AS per_100k_lower,
    internal.per_100k(persons_upper, population) AS per_100k_upper
)
FROM rounded;
