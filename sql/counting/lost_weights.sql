-- Those lost by a date and diagnosed in the years before it, with their chance of being alive on it:
-- S(index - diagnosis) / S(last contact - diagnosis), and 0 from age 110. S is flat past its end.
CREATE OR REPLACE MACRO internal.lost_weights(on_date, longest) AS TABLE
SELECT case_id, site_id, profile_id, birth_ymd, diagnosis_ymd, previous_ymd,
    CASE WHEN internal.ymd(on_date) - birth_ymd >= 1100000 THEN 0 ELSE survival / survival_at_contact END AS weight
FROM internal.lost_episodes
JOIN internal.survival_curves ON position = curve_start + least(on_date::DATE - diagnosis_date, curve_last_day)
WHERE alive_until < on_date::DATE AND diagnosis_ymd > internal.ymd(on_date) - longest * 10000;
