-- A standardised figure is a weighted total over ages, and is hidden with the plain one.
CREATE OR REPLACE TEMP VIEW marked_prevalence_standardised AS
SELECT prevalence_standardised.*, is_hidden,
    holds_hidden AS is_rounded, coarse_digits(per_100k, per_100k_se) AS digits
FROM prevalence_standardised
JOIN (FROM duration_marks WHERE age_group = 'all')
    USING (index_date, duration_years, site, sex, region, breakdown, category);
