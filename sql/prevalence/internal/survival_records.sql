-- Each eligible tumour's follow-up from its own diagnosis, and its Kaplan-Meier stratum within a site.
CREATE TEMP VIEW survival_records AS
SELECT episodes.*,
    (alive_until - diagnosis_date + died::INTEGER)::INTEGER AS days,
    (
        first_curve
        + age_step * CASE
            WHEN diagnosis_ymd - birth_ymd < 600000 THEN 0
            WHEN diagnosis_ymd - birth_ymd < 700000 THEN 1
            WHEN birth_ymd IS NOT NULL THEN 2
            ELSE 3
        END
        + period_step * (diagnosis_ymd // 50000 - first_period)
    )::INTEGER AS curve
FROM internal.episodes JOIN survival_strata USING (profile_id);
