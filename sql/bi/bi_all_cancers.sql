-- The estimate for BI tools, for the site `all`, in which a person counts once. It has no totals, and no
-- row overlaps another. Each duration has a column, such as persons_5y. Sum over sex, area and age. Do
-- not sum people or population over years.
CREATE OR REPLACE VIEW bi_all_cancers AS
SELECT * EXCLUDE (site, site_name, is_total, is_hidden)
FROM internal.bi_rows('estimated_prevalence', 'estimated_incidence')
WHERE site = 'all';

COMMENT ON COLUMN bi_all_cancers.year IS 'The year of the new cases, at whose end the people are counted. Choose one, or group by it.';
COMMENT ON COLUMN bi_all_cancers.sex IS 'male, female or unknown. There is no row for both.';
COMMENT ON COLUMN bi_all_cancers.area IS 'The area, or unknown. It is all only if the project has no areas.';
COMMENT ON COLUMN bi_all_cancers.age_group IS 'Age in completed years, or unknown: on 31 December for people, at diagnosis for new cases.';
COMMENT ON COLUMN bi_all_cancers.age_label IS 'The age group, written so that it sorts as text, such as 05-09.';
COMMENT ON COLUMN bi_all_cancers.basis IS 'projected after the registry''s last year; otherwise estimated if any figure of the row is corrected, or else counted.';
COMMENT ON COLUMN bi_all_cancers.population IS 'The population on 31 December, for rates of people. Sum over sex, area and age, for one year and one site; never over years or sites.';
COMMENT ON COLUMN bi_all_cancers.person_years IS 'The population at mid-year, for rates of new cases. Sum over sex, area, age and years; never over sites.';
COMMENT ON COLUMN bi_all_cancers.new_cases IS 'Tumours diagnosed in the year. They add up over any rows.';
COMMENT ON COLUMN bi_all_cancers.persons_ever IS 'People alive on 31 December who were ever diagnosed; NULL without complete prevalence. Sum over sex, area and age, for one year and one site; never over years or sites.';
