-- The regions that a row of a region, an area or the country adds up, by the year in which its count
-- starts. A total is a different place once another registry has joined it. `members` names a view
-- with a row for each `part` of each `name`.
CREATE OR REPLACE TEMP MACRO covered_places(members) AS TABLE
SELECT level, name, start_year, concat_ws(' ', level, max(first_year), name) AS place, list(part) AS parts
FROM query_table(members)
JOIN (SELECT unnest(generate_series(first_year, last_year + 1)) AS start_year FROM internal.settings)
    ON first_year <= start_year
GROUP BY level, name, start_year;
