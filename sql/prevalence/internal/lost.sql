-- Each eligible tumour's follow-up from its own diagnosis, and its Kaplan-Meier stratum within a site.
CREATE TEMP VIEW survival_records AS
SELECT episodes.*,
    days_of_follow_up(diagnosis_date, alive_until, died) AS days,
    (
        first_curve
        + age_step * CASE
            WHEN internal.completed_years(birth_ymd, diagnosis_ymd) < 60 THEN 0
            WHEN internal.completed_years(birth_ymd, diagnosis_ymd) < 70 THEN 1
            WHEN birth_ymd IS NOT NULL THEN 2
            ELSE 3
        END
        + period_step * (internal.year_of(diagnosis_ymd) // period_years - first_period)
    )::INTEGER AS curve
FROM internal.episodes JOIN survival_strata USING (profile_id);

-- The counted episodes that are lost by the last day on which anyone needs a weight, a row per site group.
CREATE TEMP TABLE lost_records AS
SELECT survival_records.* EXCLUDE (site_set), site_id
FROM survival_records JOIN internal.site_sets USING (site_set)
WHERE is_counted AND NOT died AND alive_until < getvariable('last_weighted_day');

-- The rows of internal.lost_episodes.
CREATE TEMP VIEW lost_on_curves AS
SELECT case_id, site_id, profile_id, birth_ymd, diagnosis_ymd, previous_ymd, diagnosis_date,
    alive_until, age_days, fingerprint, curve_start, curve_last_day, survival AS survival_at_contact
FROM lost_records
JOIN curve_positions USING (site_id, curve)
JOIN internal.survival_curves ON position = curve_start + days;

-- Those lost by a date and diagnosed in the years before it, with their chance of being alive on it:
-- S(index - diagnosis) / S(last contact - diagnosis), and 0 from age 110. S is the nearest date's
-- flexible model if there is one that reaches so far back, and else Kaplan-Meier's, flat past its end.
CREATE OR REPLACE MACRO internal.lost_weights(on_date, longest) AS TABLE
WITH lost AS (
    -- DuckDB 1.4 can take an argument that is a column into an outer join only from its left.
    SELECT *, on_date::DATE AS asked_date, internal.ymd(on_date) AS asked_ymd
    FROM internal.lost_episodes
    WHERE alive_until < on_date::DATE AND diagnosis_ymd > internal.years_before(internal.ymd(on_date), longest)
),
-- Before the curves are joined, while the rows still come in full batches.
modelled AS (
    SELECT case_id, lost.site_id, lost.profile_id, birth_ymd, diagnosis_ymd, previous_ymd, fingerprint, survival_at_contact,
        curve_start + least(asked_date - diagnosis_date, curve_last_day) AS position,
        CASE
            WHEN internal.completed_years(birth_ymd, asked_ymd) >= 110 THEN 0
            WHEN internal.completed_years(diagnosis_ymd, asked_ymd) < cohort_years THEN internal.flexible_weight(
                alive_until - diagnosis_date, asked_date - diagnosis_date,
                coalesce(level + age_effect * age_days / internal.days_per_year(), ageless_level),
                slope, knots, cube_weights
            )
        END AS settled
    FROM lost
    LEFT JOIN internal.lost_models AS fitted
        ON fitted.site_id = lost.site_id AND fitted.profile_id = lost.profile_id
        AND asked_date >= first_date AND asked_date <= final_date
)
SELECT case_id, site_id, profile_id, birth_ymd, diagnosis_ymd, previous_ymd, fingerprint,
    coalesce(settled, survival / survival_at_contact) AS weight
FROM modelled JOIN internal.survival_curves USING (position);
