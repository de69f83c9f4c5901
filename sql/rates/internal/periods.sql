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

-- The years of a ratio's two periods, `own` and `reference`, in the regions registered throughout
-- both. It raises an error for a reference that is missing, or that no stratum then has.
CREATE OR REPLACE MACRO internal.compared_years(
    from_year, to_year, wanted_sex, wanted_region, wanted_category, other_from, other_to
) AS TABLE
WITH both_periods AS (
    SELECT 'own' AS period, year FROM internal.registered_years(from_year, to_year)
    UNION ALL
    SELECT 'reference', year
    FROM internal.registered_years(
        CASE WHEN other_from IS NULL AND other_to IS NULL THEN from_year::DOUBLE ELSE other_from::DOUBLE END,
        CASE WHEN other_from IS NULL AND other_to IS NULL THEN to_year::DOUBLE ELSE other_to::DOUBLE END
    )
),
choices AS (
    SELECT start_year, list(DISTINCT sex ORDER BY sex) AS sexes, list(DISTINCT region ORDER BY region) AS regions,
        list(DISTINCT category ORDER BY category) AS categories
    FROM (SELECT min(year) AS start_year FROM both_periods)
    LEFT JOIN internal.subgroups ON first_year <= start_year
    GROUP BY start_year
)
SELECT period, year, start_year
FROM both_periods, choices
WHERE CASE
    WHEN wanted_sex IS NULL AND wanted_region IS NULL AND wanted_category IS NULL AND other_from IS NULL
        THEN error(
            'Say what to compare with: reference_sex, reference_region, reference_category, or '
            || 'reference_from and reference_to. For example, reference_sex := ''female''.'
        )
    WHEN NOT list_contains(sexes, wanted_sex::VARCHAR)
        THEN error(format('reference_sex must be one of {}, not {}.', sexes, wanted_sex::VARCHAR))
    WHEN NOT list_contains(regions, wanted_region::VARCHAR)
        THEN error(format(
            'reference_region must be one of those registered by {}, {}, not {}.', start_year, regions, wanted_region::VARCHAR
        ))
    WHEN NOT list_contains(categories, wanted_category::VARCHAR)
        THEN error(format('reference_category must be one of {}, not {}.', categories, wanted_category::VARCHAR))
    ELSE true
END;
