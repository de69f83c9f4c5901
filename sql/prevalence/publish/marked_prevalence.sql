-- A marked_ view has the rows to publish, and is_hidden if its cells can be hidden. In a weighted total
-- that holds a hidden count it sets is_rounded, and gives `digits` if a rate is not persons / population.
CREATE OR REPLACE TEMP VIEW marked_prevalence AS
SELECT cells.*, is_hidden
FROM without_small_split('prevalence') AS cells
JOIN duration_marks USING (index_date, duration_years, site, sex, region, breakdown, category, age_group);
