-- The series whose mid-year population is missing, or taken from one side only, grouped by the
-- registered years in which it is.
CREATE TEMP VIEW person_year_gaps AS
WITH gaps AS (
    SELECT person_years IS NULL AS is_missing, list(DISTINCT year ORDER BY year) AS years,
        concat_ws(' ', sex, nullif(region, 'all'), nullif(category, 'all')) AS name
    FROM internal.person_years JOIN internal.population_series USING (series_id)
    WHERE is_one_sided AND first_year <= year
    GROUP BY is_missing, series_id, name
)
SELECT is_missing, years, list(DISTINCT name ORDER BY name) AS names FROM gaps GROUP BY ALL ORDER BY ALL;
