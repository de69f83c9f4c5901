-- Each part's tumours by year, age and the longest window that counts them, with those whose person
-- is not known to have died, and those whose person died after `opens`.
CREATE TEMP MACRO projection_counts(to_year, opens, longest) AS TABLE
SELECT part_id, year, age, least(longest_counted, longest) AS longest_counted,
    count(*) AS n,
    count(*) FILTER (NOT is_dead) AS n_living,
    count(*) FILTER (is_dead AND exit_date > opens) AS n_recent_deaths
FROM projection_tumours(to_year)
GROUP BY ALL
ORDER BY part_id;
