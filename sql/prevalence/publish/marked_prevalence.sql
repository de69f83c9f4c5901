-- A marked_ view has the rows to publish, and is_hidden if its cells can be hidden. It rounds its
-- weighted totals with the macros of weighted_totals.sql, which set is_rounded.
CREATE OR REPLACE TEMP VIEW marked_prevalence AS
SELECT cells.*, is_hidden
FROM without_small_split('prevalence') AS cells
JOIN duration_marks USING (index_date, duration_years, site, sex, region, breakdown, category, age_group);
