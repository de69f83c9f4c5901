-- The loaded tumours by year of report, in the bands of delay_ages.
CREATE TEMP VIEW reported_tumours AS
WITH counts AS (
    SELECT year(diagnosis_date)::INTEGER AS year, report_year::INTEGER AS report_year, site_set,
        COLUMNS('^(?:sex|region|category_\d+)$'), age_from, age_to, count(*) AS cases
    FROM loaded_cases
    JOIN delay_ages ON age = internal.age_on(diagnosis_ymd, birth_ymd)
    GROUP BY ALL
)
FROM counts NATURAL JOIN profile_keys ORDER BY year, report_year, site_set, profile_id, age_from;

-- The sites whose delay factors a set of sites could take, the narrowest first. `all` serves every
-- set, even one that it does not hold.
CREATE TEMP VIEW sites_by_width AS
WITH members AS (
    FROM internal.site_sets WHERE site_set IN (SELECT site_set FROM case_combinations)
),
widths AS (
    SELECT site_id, site, dense_rank() OVER (ORDER BY site_id = 0, is_total, count(site_set)) AS width
    FROM internal.sites LEFT JOIN members USING (site_id)
    GROUP BY site_id, site, is_total
)
SELECT site_set, site, width, bool_or(is_member) AS is_member
FROM (SELECT site_set, site_id, true AS is_member FROM members UNION ALL SELECT site_set, 0, false FROM members)
JOIN widths USING (site_id)
GROUP BY site_set, site, width
ORDER BY site_set, width, site;

-- The largest factor of each site and year, or else of any site. It scales the upper limit of a
-- cell without cases.
CREATE OR REPLACE VIEW internal.largest_factors AS
SELECT site_id, year, coalesce(max(factor) FILTER (factors.site = sites.site), max(factor)) AS largest_factor
FROM internal.sites, (SELECT site, year, max(factor) AS factor FROM internal.delay_factors GROUP BY ALL) AS factors
GROUP BY site_id, year;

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
