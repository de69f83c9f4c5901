-- Counted prevalence continued into projected, for a trend chart. Where coverage is partial, the
-- counted figure is the national estimate. Rows without is_total add up, for one date and duration.
CREATE OR REPLACE VIEW prevalence_trend AS
SELECT index_date, duration_years, site, sex, area, age_group, age_from, is_total, basis,
    persons, persons_se, persons_lower, persons_upper, population,
    per_100k, per_100k_se, per_100k_lower, per_100k_upper
FROM (
    SELECT *, 'counted' AS basis FROM national_prevalence
    UNION ALL BY NAME
    SELECT *, 'projected' AS basis FROM projected_prevalence
);

COMMENT ON COLUMN prevalence_trend.basis IS 'counted or projected.';
COMMENT ON COLUMN prevalence_trend.population IS 'The area''s whole population on the index date, covered or not.';
COMMENT ON COLUMN prevalence_trend.is_total IS 'True if the row overlaps others. Rows without it add up, for one date and duration.';
