-- Numbers the combinations of sex and region, which are all that a flexible model tells apart.
CREATE TEMP TABLE profile_groups AS
SELECT profile_id, sex, region, (dense_rank() OVER (ORDER BY sex, region) - 1)::INTEGER AS sex_and_region
FROM internal.profiles;

-- One site's tumours diagnosed in a span of dates. Odd groups are of unknown age. Sorted by these
-- columns, a run of records has few distinct times, at which alone the spline is needed.
CREATE TEMP MACRO flexible_records(wanted_site, after_ymd, until_ymd) AS TABLE
SELECT (2 * sex_and_region + (age_days IS NULL)::INTEGER)::INTEGER AS "group", days, died, diagnosis_ymd,
    coalesce(age_days, 0) AS age_days,
    internal.age_on(diagnosis_ymd, birth_ymd)::SMALLINT AS age
FROM survival_records JOIN profile_groups USING (profile_id)
WHERE site_set IN (SELECT site_set FROM internal.site_sets WHERE site_id = wanted_site)
    AND diagnosis_ymd > after_ymd AND diagnosis_ymd <= until_ymd;

-- The rows of internal.lost_models. `levels` has an entry per group of flexible_records.
CREATE TEMP VIEW models_by_profile AS
SELECT flexible_terms.* EXCLUDE (levels), profile_id,
    levels[2 * sex_and_region + 1] AS level,
    levels[2 * sex_and_region + 2] AS ageless_level
FROM flexible_terms
JOIN (SELECT DISTINCT site_id, profile_id FROM internal.lost_episodes) USING (site_id)
JOIN profile_groups USING (profile_id)
ORDER BY first_date, site_id, profile_id;

-- S(to_days) / S(from_days) under a model of internal.lost_models, whose ln H without the terms in
-- time is log_risk. Day 0 counts as half a day, as in the fit.
--
-- It is exp(-H(to) * (1 - H(from) / H(to))), which cannot overflow.
CREATE OR REPLACE MACRO internal.flexible_weight(from_days, to_days, log_risk, linear, points, weights) AS
list_transform(
    [list_transform(
        [ln(greatest(from_days, 0.5::DOUBLE) / internal.days_per_year()), ln(to_days / internal.days_per_year())],
        lambda _x: log_risk + linear * _x
            + list_dot_product(weights, list_transform(points, lambda _k: greatest(_x - _k, 0) * (_x - _k) * (_x - _k)))
    )],
    lambda _h: exp(exp(least(_h[2], 700)) * (exp(_h[1] - _h[2]) - 1))
)[1];
