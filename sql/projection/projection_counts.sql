-- Each part's tumours by year and age, with those whose person is not known to have died, split by
-- the longest window that counts them.
CREATE TEMP MACRO projection_counts(to_year, longest) AS TABLE
SELECT part_id, year, age, least(longest_counted, longest) AS longest_counted,
    count(*) AS n, count(*) FILTER (NOT is_dead) AS n_living
FROM projection_tumours(to_year)
GROUP BY ALL
ORDER BY ALL;
