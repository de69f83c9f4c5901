-- The ages at which a class starts in every year, sex and region of the population.
CREATE TEMP VIEW common_population_ages AS
SELECT age
FROM populations
WHERE age IS NOT NULL
GROUP BY age
QUALIFY count(*) = max(count(*)) OVER ()
ORDER BY age;
