-- The mid-year population by sex, year and age class, in the regions covered since first_year.
-- It is NULL where one of those regions has none.
CREATE TEMP TABLE incidence_person_years AS
WITH years AS (SELECT unnest(range(first_year, last_year + 1))::INTEGER AS year FROM internal.settings),
figures AS (SELECT year, figures.* FROM years, internal.series_at(year + 0.5) AS figures)
SELECT sex, year, age, internal.whole_sum(population) AS person_years
FROM figures JOIN internal.population_series USING (series_id)
WHERE breakdown = 'all' AND age >= 0
    AND first_year = (SELECT settings.first_year FROM internal.settings)
GROUP BY sex, year, age;
