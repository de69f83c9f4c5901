CREATE OR REPLACE TEMP VIEW marked_prevalence_standardised AS
SELECT prevalence_standardised.*, is_hidden, holds_hidden AS is_rounded, population AS people
FROM prevalence_standardised
JOIN (FROM prevalence WHERE age_group = 'all') USING (index_date, duration_years, site, sex, region, breakdown, category)
JOIN duration_marks USING (index_date, duration_years, site, sex, region, breakdown, category, age_group);
