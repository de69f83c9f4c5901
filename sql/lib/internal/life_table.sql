-- The life tables by single age up to 130, for the years from `from_year` to `to_year`. Every analysis
-- reads them through this macro, by way of prevdb/_strata/life_table.py.
--
-- Where a year lacks a rate, the nearest year that has one stands in (of two, the earlier), from at most
-- `reach` years away. The `unusual` years stand in for none. `source_year` is the year that a rate
-- comes from; `width` and `open_from` describe its class of age. What is still lacking has no row.
CREATE TEMP MACRO life_table_rates(from_year, to_year, reach, unusual) AS TABLE
WITH known AS (
    SELECT sex, region, year AS source_year, rate, age_to - age AS width,
        CASE WHEN age_to IS NULL THEN age END AS open_from,
        unnest(range(age, least(age_to, 131)))::INTEGER AS age
    FROM life_tables
    WHERE year BETWEEN from_year - reach AND to_year + reach
),
neighbours AS (
    SELECT *, lag(source_year) OVER in_time AS earlier, lead(source_year) OVER in_time AS later
    FROM known
    WHERE reach > 0 AND NOT list_contains(unusual::INTEGER[], source_year)
    WINDOW in_time AS (PARTITION BY sex, region, age ORDER BY source_year)
),
stand_ins AS (
    SELECT * EXCLUDE (earlier, later), unnest(generate_series(
        greatest(source_year - reach, (earlier + source_year) // 2 + 1, from_year),
        least(source_year + reach, (source_year + later) // 2, to_year)
    ))::INTEGER AS year
    FROM neighbours
    WHERE later - earlier IS DISTINCT FROM 2
),
own AS (SELECT *, source_year AS year FROM known WHERE source_year BETWEEN from_year AND to_year)
FROM own
UNION ALL
FROM stand_ins ANTI JOIN own USING (sex, region, age, year);
