-- Equations 1 to 3 of Chen (2014) for each cell: y = ΣwcA, its variance from the counts, Σw²cA², and
-- that from the factors, g′Vg with g = Σwc ∂A/∂β. `plain` is Σwc. A missing factor makes y NULL.
--
-- `terms_name` names a table with a cell's key, stratum_id and part, and per factor_id (NULL for a
-- constant 1) its sums wc and wwc. Adding up g before squaring it keeps every covariance between
-- the years, regions and sites of a cell. Only a cell with is_total_site can mix models.
CREATE OR REPLACE MACRO internal.delay_sums(terms_name) AS TABLE
WITH counting AS (
    SELECT key, stratum_id, part,
        internal.exact_sum(wc) AS plain,
        internal.whole_sum(wc * weight) AS y,
        internal.whole_sum(wwc * weight * weight) AS count_variance
    FROM (
        SELECT key, stratum_id, part, wc, wwc, CASE WHEN factor_id IS NULL THEN 1 ELSE factor END AS weight
        FROM query_table(terms_name) LEFT JOIN internal.delay_factors USING (factor_id)
    )
    GROUP BY key, stratum_id, part
),
gradients AS (
    SELECT key, stratum_id, part,
        internal.exact_sum(CASE WHEN NOT is_shared THEN wc * loading END) AS own,
        internal.exact_sum(CASE WHEN is_shared THEN wc * loading END) AS shared
    FROM query_table(terms_name) JOIN internal.delay_loadings USING (factor_id)
    WHERE is_total_site OR NOT is_shared
    GROUP BY key, stratum_id, part, component
),
modelling AS (
    SELECT key, stratum_id, part, internal.exact_sum(own * (own + 2 * coalesce(shared, 0))) AS variance
    FROM gradients
    GROUP BY key, stratum_id, part
)
SELECT counting.*, greatest(coalesce(variance, 0), 0) AS model_variance
FROM counting LEFT JOIN modelling USING (key, stratum_id, part);
