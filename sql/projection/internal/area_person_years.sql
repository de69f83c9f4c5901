-- Mid-year populations by age class: each area's whole, and that of the regions whose cases are used.
CREATE TEMP MACRO area_person_years(from_year, until) AS TABLE
WITH mid_years AS (
    SELECT year, series_id, age, population AS people
    FROM (SELECT year, year + 0.5::DOUBLE AS mid_year FROM generate_series(from_year, until) AS years(year)),
        internal.series_at(mid_year)
    WHERE age >= 0
),
members AS (
    SELECT area, sex, year, age, people,
        area_series.first_year <= least(year, trend_start) AS is_used
    FROM mid_years JOIN area_series USING (series_id) JOIN projection_areas USING (area)
)
SELECT area, sex, year, age,
    internal.whole_sum(people) AS whole,
    internal.whole_sum(CASE WHEN is_used THEN people ELSE 0 END) AS covered
FROM members
GROUP BY area, sex, year, age
ORDER BY area, sex, year, age;
