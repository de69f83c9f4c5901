-- The marks of `prevalence`. Where every factor is 1, a total is not weighted.
CREATE OR REPLACE TEMP VIEW marked_delay_adjusted_prevalence AS
SELECT delay_adjusted_prevalence.*, is_hidden,
    holds_hidden AND abs(persons - counted) > 1e-6 AS is_rounded
FROM delay_adjusted_prevalence
JOIN duration_marks USING (index_date, duration_years, site, sex, region, breakdown, category, age_group);
