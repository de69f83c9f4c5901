-- Every standard shows the same cases, so has the same mark.
CREATE OR REPLACE TEMP VIEW marked_incidence_rates AS
SELECT incidence_rates.*, is_hidden
FROM incidence_rates JOIN incidence_marks USING (year, site, sex, region, breakdown, category);
