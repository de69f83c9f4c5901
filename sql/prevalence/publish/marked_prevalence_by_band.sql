-- The bands, which are protected together with the durations that they add up to.
CREATE OR REPLACE TEMP VIEW marked_prevalence_by_band AS
SELECT cells.*, is_hidden
FROM without_small_split('prevalence_by_band') AS cells
JOIN (SELECT * RENAME (name AS region) FROM prevalence_marks WHERE kind = 'band')
    USING (index_date, years_to, site, sex, region, breakdown, category, age_group);
