-- The cells of `prevalence` again, so with the same marks.
CREATE OR REPLACE TEMP VIEW marked_prevalence_bootstrap AS
SELECT prevalence_bootstrap.*, is_hidden
FROM prevalence_bootstrap
JOIN duration_marks USING (index_date, duration_years, site, sex, region, breakdown, category, age_group);
