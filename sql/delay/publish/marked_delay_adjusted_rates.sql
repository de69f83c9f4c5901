-- The marks of incidence_rates. Where every factor is 1, a total is not weighted.
CREATE OR REPLACE TEMP VIEW marked_delay_adjusted_rates AS
SELECT delay_adjusted_rates.*, is_hidden,
    holds_hidden AND abs(adjusted_cases - cases) > 1e-6 AS is_rounded,
    coarse_digits(per_100k, per_100k_se_approximate) AS digits
FROM delay_adjusted_rates JOIN incidence_marks USING (year, site, sex, region, breakdown, category);
