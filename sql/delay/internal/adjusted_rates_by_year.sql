-- The rows of internal.adjusted_rates.
CREATE TEMP VIEW adjusted_rates_by_year AS
WITH themselves AS (SELECT subgroup_id AS member_id, subgroup_id FROM internal.subgroups),
adjusted_sums AS (FROM internal.adjusted_rate_sums('each_year', 'themselves'))
SELECT period AS year, * EXCLUDE (period)
FROM with_gamma_limits('adjusted_sums')
WHERE period IN (SELECT year FROM each_year)
ORDER BY year, stratum_id, standard;
