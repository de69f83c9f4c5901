-- Standardised incidence by year: adjusted for delay if there are factors, and else as reported.
CREATE TEMP VIEW incidence_points AS
SELECT NULL::INTEGER AS duration_years, stratum_id, standard, year, year::DOUBLE AS time, year AS start_year,
    per_100k AS rate, per_100k_se AS se
FROM (
    FROM internal.adjusted_rates
    UNION ALL BY NAME
    FROM internal.yearly_rates WHERE NOT EXISTS (FROM internal.adjusted_rates)
)
WHERE standard <> 'crude';

-- What late reports add to standardised prevalence; NULL where a case has no delay factor.
CREATE TEMP VIEW late_standardised AS
WITH populations AS (
    FROM (SELECT index_date, list(duration_years) AS durations FROM internal.windows GROUP BY ALL) AS dates,
        internal.window_denominators(dates.index_date, dates.durations)
)
SELECT index_date, duration_years, stratum_id, standard,
    internal.whole_sum(internal.per_100k(share, population) * extra_persons) AS late
FROM (SELECT *, internal.window_start(index_date, duration_years) AS start_year FROM adjusted_survivors)
JOIN internal.strata USING (stratum_id)
JOIN internal.standard_shares USING (span_id)
JOIN populations USING (index_date, start_year, denominator_id, span_id)
GROUP BY index_date, duration_years, stratum_id, standard;

-- Stands for late_standardised in a project without [delay].
CREATE TEMP VIEW nothing_late AS
SELECT index_date, duration_years, stratum_id, standard, 0.0::DOUBLE AS late
FROM internal.standardised_prevalence
WHERE false;

-- Standardised prevalence by date, with what the view `late_name` adds. The relative error stays.
CREATE TEMP MACRO prevalence_points(late_name) AS TABLE
SELECT duration_years, stratum_id, standard, year(index_date)::INTEGER AS year,
    internal.decimal_year(index_date) AS time, internal.window_start(index_date, duration_years) AS start_year,
    per_100k + CASE WHEN added.stratum_id IS NULL THEN 0 ELSE late END AS rate,
    per_100k_se * rate / nullif(per_100k, 0) AS se
FROM internal.standardised_prevalence
LEFT JOIN query_table(late_name) AS added USING (index_date, duration_years, stratum_id, standard);

-- Every series of rates, in order. Points with the same `n_joined` are of the same regions.
CREATE TEMP MACRO trend_points(late_name) AS TABLE
WITH joinings AS (
    SELECT list(DISTINCT first_year) AS years FROM internal.subgroups
)
SELECT duration_years, stratum_id, standard, year, time, rate, se,
    CASE WHEN region = 'all' THEN len(list_filter(years, lambda _year: _year <= start_year)) ELSE 0 END::SMALLINT AS n_joined
FROM (FROM incidence_points UNION ALL BY NAME FROM prevalence_points(late_name))
JOIN internal.strata USING (stratum_id)
CROSS JOIN joinings
ORDER BY duration_years, stratum_id, standard, time;
