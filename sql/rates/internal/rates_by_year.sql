-- The rows of internal.yearly_rates.
CREATE TEMP VIEW rates_by_year AS
WITH yearly_sums AS (FROM internal.rate_sums('each_year'))
SELECT period AS year, * EXCLUDE (period)
FROM with_gamma_limits('yearly_sums')
ORDER BY year, stratum_id, standard;
