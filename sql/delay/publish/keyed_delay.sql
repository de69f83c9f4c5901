-- A person weighs at most the largest factor of the window.
CREATE OR REPLACE TEMP VIEW keyed_delay_adjusted_prevalence AS
WITH weights AS (
    SELECT index_date, duration_years, site, max(largest_factor) AS weight
    FROM internal.windows
    JOIN internal.largest_factors
        ON year BETWEEN internal.window_start(index_date, duration_years) AND year(index_date)
    JOIN internal.sites USING (site_id)
    GROUP BY index_date, duration_years, site
)
SELECT *
FROM internal.adjusted_prevalence
JOIN (
    SELECT * EXCLUDE (population, coverage, persons_lower, persons_upper) RENAME (persons AS counted)
    FROM keyed_prevalence
) USING (index_date, duration_years, stratum_id, span_id)
LEFT JOIN weights USING (index_date, duration_years, site);

CREATE OR REPLACE TEMP VIEW keyed_delay_adjusted_rates AS
SELECT * REPLACE (coalesce(largest_factor, 1) AS largest_factor)
FROM keyed_rates('internal.adjusted_rates') LEFT JOIN internal.largest_factors USING (site_id, year);

-- A fitted factor less 1 is about the late reports times what each adds, and its variance tells
-- what that is. A published factor has no error, and tells nothing of the registry's people.
CREATE OR REPLACE TEMP VIEW keyed_delay_factors AS
SELECT *,
    CASE WHEN model_id IS NULL THEN factor END AS given_factor,
    greatest(factor - 1, 0 * factor) AS excess,
    factor_se AS excess_se,
    CASE WHEN excess > 0 AND factor_se > 0 THEN on_ladder((factor_se * factor_se / excess), 1) ELSE 0.01 END AS one_report
FROM delay_factors;
