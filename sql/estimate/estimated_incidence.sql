-- New tumours in each area and the whole country, in the registry's years and the projected ones,
-- corrected for late reports and for regions without a registry. Rows without is_total add up.
CREATE OR REPLACE VIEW estimated_incidence AS
SELECT * EXCLUDE (n_registered),
    internal.per_100k(cases, person_years) AS per_100k,
    internal.per_100k(cases_se, person_years) AS per_100k_se,
    internal.per_100k(cases_lower, person_years) AS per_100k_lower,
    internal.per_100k(cases_upper, person_years) AS per_100k_upper,
    n_registered
FROM (FROM internal.estimated_cases UNION ALL BY NAME FROM internal.plain_cases);

COMMENT ON COLUMN estimated_incidence.year IS 'Year of diagnosis.';
COMMENT ON COLUMN estimated_incidence.site IS 'Site group, as in site_groups.';
COMMENT ON COLUMN estimated_incidence.age_group IS 'Age in completed years at diagnosis, such as 0-4 or 85+; or unknown, or all.';
COMMENT ON COLUMN estimated_incidence.is_total IS 'True if the row overlaps others. Rows without it add up.';
COMMENT ON COLUMN estimated_incidence.basis IS 'counted if it is the count as it stands; estimated if the count is corrected; projected after the registry''s last year.';
COMMENT ON COLUMN estimated_incidence.cases IS 'New tumours, those known only from a death certificate included.';
COMMENT ON COLUMN estimated_incidence.person_years IS 'The area''s whole population at mid-year, covered or not.';
COMMENT ON COLUMN estimated_incidence.per_100k IS 'Cases per 100,000 person-years, not standardised for age.';
COMMENT ON COLUMN estimated_incidence.n_registered IS 'Those of the cases that are in the registry.';
