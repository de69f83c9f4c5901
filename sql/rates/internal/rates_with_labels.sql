-- Rates, from the table or CTE of that name, in the columns of incidence_rates.
CREATE OR REPLACE MACRO internal.rates_with_labels(rates_name) AS TABLE
SELECT year, stratum_id, site, sex, region, breakdown, category, standard, is_total, cases, person_years,
    per_100k, per_100k_se, per_100k_lower, per_100k_upper, coverage
FROM query_table(rates_name) JOIN internal.strata USING (stratum_id);
