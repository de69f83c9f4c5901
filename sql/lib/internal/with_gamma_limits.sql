-- Standardised sums as an estimate per 100,000 with its gamma limits, by the scipy function.
CREATE TEMP MACRO with_gamma_limits(sums_name) AS TABLE
SELECT sums.* EXCLUDE (y, v, m, z),
    y AS per_100k,
    sqrt(v) AS per_100k_se,
    CASE WHEN y = 0 THEN 0 ELSE scipy_gamma_quantile((1 - confidence) / 2, y * y / v) * v / y END AS per_100k_lower,
    scipy_gamma_quantile((1 + confidence) / 2, (y + m) ** 2 / (v + z)) * (v + z) / (y + m) AS per_100k_upper
FROM query_table(sums_name) AS sums, (SELECT confidence FROM internal.settings);
