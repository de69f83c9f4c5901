-- Each combination of site set, sex, region and categories among the cases.
CREATE TEMP TABLE case_combinations AS
SELECT site_set, COLUMNS('^(?:sex|region|category_\d+)$'), count(*) AS n_cases,
    count(*) - count(birth_date) AS n_unknown_age
FROM loaded_cases
GROUP BY ALL;
