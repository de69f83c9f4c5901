-- The tumours expected in each future year in an area's whole population, with prediction limits.
-- Those known only from a death certificate are left out. Rows without is_total add up, for one year.
CREATE OR REPLACE VIEW projected_incidence AS
SELECT year, site, sex, area, age_group, age_from, is_total, model,
    estimate AS cases, se AS cases_se, lower_limit AS cases_lower, upper_limit AS cases_upper
FROM internal.projections
WHERE quantity = 'incidence';

COMMENT ON COLUMN projected_incidence.age_group IS 'Age in completed years at diagnosis, such as 0-4 or 85+; or unknown, or all.';
COMMENT ON COLUMN projected_incidence.is_total IS 'True if the row overlaps others. Rows without it add up, for one year.';
COMMENT ON COLUMN projected_incidence.model IS 'The trend: linear, log_linear or constant; mixed in a total of several; NULL if there is none.';
COMMENT ON COLUMN projected_incidence.cases IS 'Tumours expected in the year.';
COMMENT ON COLUMN projected_incidence.site IS 'Site group. Each has its own models, so all is near the sum over sites but not equal to it.';
COMMENT ON COLUMN projected_incidence.year IS 'Year of diagnosis.';
COMMENT ON COLUMN projected_incidence.cases_lower IS 'Lower prediction limit of cases.';
COMMENT ON COLUMN projected_incidence.cases_upper IS 'Upper prediction limit of cases.';
