CREATE OR REPLACE TEMP VIEW marked_delay_adjusted_rates AS
SELECT delay_adjusted_rates.*, is_hidden,
    holds_hidden AND abs(adjusted_cases - cases) > 1e-6 AS is_rounded, person_years AS people
FROM delay_adjusted_rates JOIN incidence_marks USING (year, site, sex, region, breakdown, category);
