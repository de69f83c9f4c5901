-- Each year is protected on its own.
CREATE OR REPLACE TEMP VIEW marked_projected_incidence AS
SELECT projected_incidence.*, is_hidden
FROM projected_incidence
JOIN (FROM projection_marks WHERE years = 0) USING (year, site, sex, area, age_group);
