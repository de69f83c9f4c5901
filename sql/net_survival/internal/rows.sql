-- A limit of net survival. Its hazard varies as the count of deaths does, so takes the lopsided limits
-- that the count has on the log scale. Even ones cover too seldom where few die.
CREATE OR REPLACE MACRO internal.net_limit(survival, se, deaths, z) AS
survival * exp(se / survival * sqrt(deaths) * (1 - exp(-z / sqrt(deaths))));

-- The rows of net_survival, with two more columns that publishing needs.
CREATE OR REPLACE VIEW internal.net_survival_rows AS
WITH estimates AS (
    SELECT cells.*, method,
        CASE method WHEN 'observed' THEN observed WHEN 'ederer2' THEN ederer2 ELSE pohar_perme END AS survival,
        CASE method WHEN 'observed' THEN observed_se WHEN 'ederer2' THEN ederer2_se ELSE pohar_perme_se END AS se
    FROM internal.net_survival_cells AS cells,
        (VALUES ('observed'), ('ederer2'), ('pohar_perme')) AS methods (method)
)
SELECT approach, from_year, to_year, method, years, site, sex, region, breakdown, category,
    age_group, age_from, is_total OR age_from IS NULL AS is_total, icss, n, deaths,
    survival,
    se AS survival_se,
    CASE
        WHEN deaths = 0 THEN survival * ((1 - confidence) / 2) ** (1 / fewest_at_risk)
        WHEN method = 'observed' THEN internal.log_log_limit(survival, se, -normal_quantile)
        ELSE internal.net_limit(survival, se, deaths, -normal_quantile)
    END AS survival_lower,
    CASE
        WHEN deaths = 0 THEN survival
        WHEN method = 'observed' THEN internal.log_log_limit(survival, se, normal_quantile)
        ELSE internal.net_limit(survival, se, deaths, normal_quantile)
    END AS survival_upper,
    fewest_at_risk, observed
FROM estimates
JOIN internal.strata USING (stratum_id)
CROSS JOIN (SELECT confidence, normal_quantile FROM internal.settings);
