-- For each key, stratum and standard: y = Σwc and v = Σw²c per 100,000, with w = share / population,
-- and the m and z of the upper gamma limit. All are NULL if a class has no population.
--
-- `cells_name` names a table with key, stratum_id, span_id, n and population.
CREATE OR REPLACE MACRO internal.standardised_sums(cells_name) AS TABLE
WITH weighted AS (
    SELECT key, stratum_id, standard, n, internal.per_100k(share, population) AS w
    FROM query_table(cells_name) JOIN internal.standard_shares USING (span_id)
)
SELECT key, stratum_id, standard,
    internal.whole_sum(w * n) AS y,
    internal.whole_sum(w * w * n) AS v,
    CASE WHEN any_value(is_tiwari) THEN internal.exact_sum(w) / count(*) ELSE max(w) END AS m,
    CASE WHEN any_value(is_tiwari) THEN internal.exact_sum(w * w) / count(*) ELSE max(w * w) END AS z
FROM weighted, internal.settings
GROUP BY key, stratum_id, standard;
