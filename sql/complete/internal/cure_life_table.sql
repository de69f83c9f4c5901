-- One sex's life table by single year of age. The open class runs to `oldest`, which stands for
-- all ages above it.
CREATE TEMP MACRO cure_life_table(wanted_sex, from_year, to_year, oldest) AS TABLE
SELECT region, year, unnest(range(age, least(coalesce(age_to, oldest + 1), oldest + 1))) AS age, rate
FROM life_tables
WHERE sex = wanted_sex AND year BETWEEN from_year AND to_year;
