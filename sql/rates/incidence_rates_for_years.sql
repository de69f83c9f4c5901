-- The columns of incidence_rates for a range of years pooled, both ends included:
-- incidence_rates_for_years(2016, 2020). `year` is NULL unless the range is one year. It holds the
-- regions registered in all those years, and raises an error for years outside the registry's.
--
-- For one year the stored limits are used, so that the two agree to the last digit.
CREATE OR REPLACE MACRO incidence_rates_for_years(from_year, to_year) AS TABLE
WITH pooled_years AS (
    SELECT 0 AS period, year, from_year::INTEGER AS start_year FROM internal.registered_years(from_year, to_year)
),
stored AS (
    SELECT year, stratum_id, standard, per_100k_lower AS stored_lower, per_100k_upper AS stored_upper
    FROM internal.yearly_rates
    WHERE year = from_year::INTEGER AND year = to_year::INTEGER
),
pooled_rates AS (
    SELECT year, stratum_id, standard, cases, person_years, coverage, y AS per_100k, sqrt(v) AS per_100k_se,
        coalesce(stored_lower, CASE
            WHEN y = 0 THEN 0 ELSE internal.gamma_quantile((1 - confidence) / 2, y * y / v) * v / y
        END) AS per_100k_lower,
        coalesce(
            stored_upper,
            internal.gamma_quantile((1 + confidence) / 2, (y + m) ** 2 / (v + z)) * (v + z) / (y + m)
        ) AS per_100k_upper
    FROM internal.rate_sums('pooled_years')
    LEFT JOIN stored USING (stratum_id, standard)
    CROSS JOIN internal.settings
)
SELECT * EXCLUDE (stratum_id) FROM internal.rates_with_labels('pooled_rates') ORDER BY stratum_id, standard;
