-- Those lost by a date and diagnosed in the years before it, with their chance of being alive on it:
-- S(index - diagnosis) / S(last contact - diagnosis), and 0 from age 110. S is the nearest date's
-- flexible model if there is one that reaches so far back, and else Kaplan-Meier's, flat past its end.
CREATE OR REPLACE MACRO internal.lost_weights(on_date, longest) AS TABLE
WITH lost AS (
    -- DuckDB 1.4 can take an argument that is a column into an outer join only from its left.
    SELECT *, on_date::DATE AS asked_date, internal.ymd(on_date) AS asked_ymd
    FROM internal.lost_episodes
    WHERE alive_until < on_date::DATE AND diagnosis_ymd > internal.ymd(on_date) - longest * 10000
),
-- Before the curves are joined, while the rows still come in full batches.
modelled AS (
    SELECT case_id, lost.site_id, lost.profile_id, birth_ymd, diagnosis_ymd, previous_ymd, survival_at_contact,
        curve_start + least(asked_date - diagnosis_date, curve_last_day) AS position,
        CASE
            WHEN asked_ymd - birth_ymd >= 1100000 THEN 0
            WHEN asked_ymd - diagnosis_ymd < cohort_years * 10000 THEN internal.flexible_weight(
                alive_until - diagnosis_date, asked_date - diagnosis_date,
                coalesce(level + age_effect * age_days / 365.25, ageless_level), slope, knots, cube_weights
            )
        END AS settled
    FROM lost
    LEFT JOIN internal.lost_models AS fitted
        ON fitted.site_id = lost.site_id AND fitted.profile_id = lost.profile_id
        AND asked_date >= first_date AND asked_date <= final_date
)
SELECT case_id, site_id, profile_id, birth_ymd, diagnosis_ymd, previous_ymd,
    coalesce(settled, survival / survival_at_contact) AS weight
FROM modelled JOIN internal.survival_curves USING (position);
