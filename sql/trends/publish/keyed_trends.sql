-- A trend is rounded by the people of its last year, so that its spans and standards cannot be averaged.
CREATE OR REPLACE TEMP VIEW keyed_trends AS
WITH last_years AS (
    SELECT 0 AS duration, year AS to_year, stratum_id, fingerprint FROM yearly_fingerprints
    UNION ALL
    SELECT duration_years, year(index_date), stratum_id, arg_max(fingerprint, index_date)
    FROM keyed_prevalence
    WHERE age_group = 'all'
    GROUP BY ALL
)
SELECT * REPLACE (
    CASE WHEN is_enough THEN percent_per_year END AS percent_per_year,
    CASE WHEN is_enough THEN percent_per_year_se END AS percent_per_year_se
)
FROM (SELECT *, coalesce(duration_years, 0) AS duration, people >= 4 * rounding_base() AS is_enough FROM labelled_trends)
LEFT JOIN last_years USING (duration, to_year, stratum_id);
