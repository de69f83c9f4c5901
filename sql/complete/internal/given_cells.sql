-- The given counts in order, with unknown age as the class from -1 to 0.
CREATE TEMP VIEW given_cells AS
SELECT site, sex, coalesce(age_from, -1) AS age_from,
    CASE WHEN age_from IS NULL THEN 0 ELSE age_to END AS age_to,
    persons::DOUBLE AS observed, population
FROM internal.given_counts
ORDER BY site, sex, coalesce(given_counts.age_from, -1);
