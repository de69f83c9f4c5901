-- Each date and duration is protected on its own.
CREATE OR REPLACE TEMP VIEW marked_projected_prevalence AS
SELECT projected_prevalence.*, is_hidden
FROM projected_prevalence
JOIN (SELECT *, make_date(year, 12, 31) AS index_date, years AS duration_years FROM projection_marks)
    USING (index_date, duration_years, site, sex, area, age_group);
