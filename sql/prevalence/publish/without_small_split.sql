-- Rows of prevalence, without the split into known alive and lost where either part is small.
CREATE OR REPLACE TEMP MACRO without_small_split(view_name) AS TABLE
SELECT * EXCLUDE (is_split) REPLACE (
    CASE WHEN is_split THEN n_alive END AS n_alive,
    CASE WHEN is_split THEN n_lost END AS n_lost,
    CASE WHEN is_split THEN n_lost_alive END AS n_lost_alive
)
FROM (SELECT *, NOT (is_small_count(n_alive) OR is_small_count(n_lost)) AS is_split FROM query_table(view_name));
