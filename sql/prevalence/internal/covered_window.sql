-- One row, or an error if the registry does not span the window: the count would be too low.
CREATE OR REPLACE MACRO internal.covered_window(on_date, n_years) AS TABLE
SELECT internal.window_start(on_date, n_years) AS covered_from
FROM internal.settings
WHERE CASE
    WHEN NOT EXISTS (FROM internal.profiles)
        THEN error('This database has no cases to count. Read the view complete_prevalence, or add [cases].')
    WHEN on_date IS NULL OR n_years IS NULL OR n_years < 1 OR n_years <> floor(n_years)
        THEN error('Give a date and a whole number of years, 1 or more.')
    WHEN year(on_date::DATE) > last_year
        THEN error(format('{} is after last_year, {}. Choose an earlier date.', on_date::DATE, last_year))
    WHEN internal.window_start(on_date, n_years) < first_year
        THEN error(format(
            'The {} years up to {} start before registration, in {}. Choose fewer years or a later date.',
            n_years, on_date::DATE, first_year
        ))
    ELSE true
END;
