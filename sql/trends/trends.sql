-- The annual percent change in age-standardised incidence and prevalence, with t limits, over the
-- last ten years and over all. One row per measure, duration, span of years, stratum and standard.
-- With [delay] the rates are adjusted for late reports. Changes never add up across rows.
CREATE OR REPLACE VIEW trends AS
SELECT CASE WHEN duration_years IS NULL THEN 'incidence' ELSE 'prevalence' END AS measure,
    duration_years, from_year, to_year, site, sex, region, breakdown, category, standard, is_total, n_points,
    percent_per_year, percent_per_year_se, percent_per_year_lower, percent_per_year_upper
FROM internal.annual_changes JOIN internal.strata USING (stratum_id);

COMMENT ON COLUMN trends.measure IS 'incidence or prevalence.';
COMMENT ON COLUMN trends.duration_years IS 'The duration of prevalence; NULL for incidence.';
COMMENT ON COLUMN trends.from_year IS 'The first year of diagnosis, or that of the first index date.';
COMMENT ON COLUMN trends.to_year IS 'The last year of diagnosis, or that of the last index date.';
COMMENT ON COLUMN trends.region IS 'Region of residence, or all. The step in the rate of all where a registry joins is no part of its trend.';
COMMENT ON COLUMN trends.is_total IS 'True if the row overlaps others.';
COMMENT ON COLUMN trends.n_points IS 'The years or index dates that have a rate, less those in unusual_years.';
COMMENT ON COLUMN trends.percent_per_year_se IS 'From the scatter about the line. It is too small for prevalence of several years, whose dates share their people.';
COMMENT ON COLUMN trends.percent_per_year IS 'The change in the rate from one year to the next, in percent; NULL if a year has no case.';
