-- Those lost by a date and diagnosed in the years before it, with their chance of being alive on it:
-- S(index - diagnosis) / S(last contact - diagnosis), and 0 from age 110. S is the nearest date's
-- flexible model if there is one that reaches so far back, and else Kaplan-Meier's, flat past its end.
CREATE OR REPLACE MACRO internal.lost_weights(on_date, longest) AS TABLE
WITH lost AS (
    -- DuckDB 1.4 cannot take an argument that is a column into an outer join, except from its left.
    SELECT *, on_date::DATE AS asked_date, internal.ymd(on_date) AS asked_ymd,
        curve_start + least(on_date::DATE - diagnosis_date, curve_last_day) AS position
    FROM internal.lost_episodes
    WHERE alive_until < on_date::DATE AND diagnosis_ymd > internal.ymd(on_date) - longest * 10000
)
SELECT case_id, lost.site_id, lost.profile_id, birth_ymd, diagnosis_ymd, previous_ymd,
    CASE
        WHEN asked_ymd - birth_ymd >= 1100000 THEN 0
        WHEN asked_ymd - diagnosis_ymd < cohort_years * 10000 THEN internal.flexible_weight(
            alive_until - diagnosis_date, asked_date - diagnosis_date,
            coalesce(level + age_effect * age_days / 365.25, ageless_level), slope, knots, cube_weights
        )
        ELSE survival / survival_at_contact
    END AS weight
FROM lost
JOIN internal.survival_curves USING (position)
LEFT JOIN internal.lost_models AS fitted
    ON fitted.site_id = lost.site_id AND fitted.profile_id = lost.profile_id
    AND asked_date >= first_date AND asked_date <= final_date;
