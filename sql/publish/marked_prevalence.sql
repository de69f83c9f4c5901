CREATE OR REPLACE TEMP VIEW marked_prevalence AS
SELECT cells.*, is_hidden
FROM without_small_split('prevalence') AS cells
JOIN duration_marks USING (index_date, duration_years, site, sex, region, breakdown, category, age_group);
