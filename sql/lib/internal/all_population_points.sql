-- The rows of internal.population_points, in the age classes that every year and series shares.
CREATE TEMP VIEW all_population_points AS
WITH figures AS (
    SELECT series_id, year, coalesce(age, -1) AS age, population
    FROM population_figures JOIN internal.population_series USING (sex, region, breakdown, category)
),
class_starts AS (SELECT age, count(*) AS n FROM populations WHERE age IS NOT NULL GROUP BY age),
cuts AS (
    SELECT age AS cut FROM class_starts WHERE n = (SELECT max(n) FROM class_starts)
    UNION
    SELECT -1 FROM figures WHERE age = -1
),
classes AS (
    SELECT age, max(cut) AS cut FROM (SELECT DISTINCT age FROM figures) JOIN cuts ON cut <= age GROUP BY age
),
sums AS (
    SELECT series_id, year, cut, internal.exact_sum(population) AS population
    FROM figures JOIN classes USING (age)
    GROUP BY ALL
)
SELECT series_id, cut AS age, year + population_time AS time,
    CASE WHEN year IS NOT NULL THEN coalesce(population, 0) END AS population
FROM internal.population_series
LEFT JOIN (SELECT DISTINCT series_id, year FROM figures) USING (series_id)
CROSS JOIN cuts
CROSS JOIN internal.population_reference
LEFT JOIN sums USING (series_id, year, cut);
