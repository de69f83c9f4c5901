-- A row per year of a range, or an error if the registry does not span it.
CREATE OR REPLACE MACRO internal.registered_years(from_year, to_year) AS TABLE
SELECT unnest(range(earliest::INTEGER, latest::INTEGER + 1))::INTEGER AS year
FROM (SELECT from_year::DOUBLE AS earliest, to_year::DOUBLE AS latest), internal.settings
WHERE CASE
    WHEN NOT coalesce(earliest = floor(earliest) AND latest = floor(latest) AND earliest <= latest, false)
        THEN error('Give a first and a last year, as whole numbers and in that order.')
    WHEN earliest < first_year OR latest > last_year
        THEN error(format(
            'The years {:.0f} to {:.0f} reach outside those registered, {} to {}. Choose years among these.',
            earliest, latest, first_year, last_year
        ))
    ELSE true
END;
