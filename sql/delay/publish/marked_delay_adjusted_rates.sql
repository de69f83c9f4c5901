-- The marks of incidence_rates. A crude rate follows its rounded cases.
CREATE OR REPLACE TEMP VIEW marked_delay_adjusted_rates AS
WITH marked AS (
    SELECT delay_adjusted_rates.*, is_hidden, rounded_for_delay(adjusted_cases, cases, unit) AS rounded_cases,
        CASE WHEN standard <> 'crude' THEN per_100k_se_approximate END AS count_se
    FROM delay_adjusted_rates
    JOIN incidence_marks USING (year, site, sex, region, breakdown, category)
    JOIN delay_units USING (site, holds_hidden)
),
standardised AS (
    SELECT * REPLACE (
            moved_to(per_100k_se_approximate, unrounded, rounded, unit := se_step) AS per_100k_se_approximate
        ),
        CASE WHEN standard = 'crude' THEN rounded_cases END AS crude_cases
    FROM with_rounded_rates('marked')
)
SELECT * REPLACE (
    coalesce(rounded_cases, adjusted_cases) AS adjusted_cases,
    crude_rate_moved(per_100k, adjusted_cases, crude_cases, person_years) AS per_100k,
    crude_rate_moved(per_100k_se, adjusted_cases, crude_cases, person_years) AS per_100k_se,
    crude_rate_moved(per_100k_se_approximate, adjusted_cases, crude_cases, person_years) AS per_100k_se_approximate,
    crude_rate_moved(per_100k_lower, adjusted_cases, crude_cases, person_years) AS per_100k_lower,
    crude_rate_moved(per_100k_upper, adjusted_cases, crude_cases, person_years) AS per_100k_upper
)
FROM standardised;
