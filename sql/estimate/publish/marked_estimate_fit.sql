-- The curves without the years lived and the deaths, which are small counts throughout.
CREATE OR REPLACE TEMP VIEW marked_estimate_fit AS
SELECT * EXCLUDE (person_years, deaths, fitted_deaths),
    is_small_count(greatest(person_years / (years_to - years_from), 1)) AS is_hidden
FROM estimate_fit;
