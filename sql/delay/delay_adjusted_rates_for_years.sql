-- The columns of delay_adjusted_rates for a range of years pooled, both ends included, and optionally
-- for a group of regions: delay_adjusted_rates_for_years(2016, 2020, region_names := ['east', 'west']).
-- per_100k_se allows for the covariances between years and regions. `year` is NULL unless the range
-- is one year. It raises an error for years or regions that are not registered.
CREATE OR REPLACE MACRO delay_adjusted_rates_for_years(from_year, to_year, region_names := NULL) AS TABLE
WITH pooled_years AS (
    SELECT 0 AS period, year, from_year::INTEGER AS start_year FROM internal.registered_years(from_year, to_year)
),
pooled_regions AS (FROM internal.grouped_regions(region_names, from_year))
SELECT CASE WHEN from_year::INTEGER = to_year::INTEGER THEN from_year::INTEGER END AS year, site, sex,
    coalesce(array_to_string(list_sort(list_distinct(region_names::VARCHAR[])), ', '), region) AS region,
    breakdown, category, standard,
    CASE WHEN region_names IS NULL THEN strata.is_total ELSE sex = 'both' OR is_total_site END AS is_total,
    cases, adjusted_cases, person_years,
    y AS per_100k,
    sqrt(v) AS per_100k_se,
    per_100k_se_approximate,
    CASE WHEN y = 0 THEN 0 ELSE internal.gamma_quantile((1 - confidence) / 2, y * y / v) * v / y END AS per_100k_lower,
    internal.gamma_quantile((1 + confidence) / 2, (y + m) ** 2 / (v + z)) * (v + z) / (y + m) AS per_100k_upper,
    CASE WHEN region_names IS NULL THEN coverage ELSE 1 END AS coverage
FROM internal.adjusted_rate_sums('pooled_years', 'pooled_regions')
JOIN internal.strata USING (stratum_id)
JOIN (SELECT site_id, is_total AS is_total_site FROM internal.sites) USING (site_id)
CROSS JOIN (SELECT confidence FROM internal.settings)
ORDER BY stratum_id, standard;
