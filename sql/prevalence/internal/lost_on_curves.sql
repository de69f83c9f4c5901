-- The rows of internal.lost_episodes.
CREATE TEMP VIEW lost_on_curves AS
SELECT case_id, site_id, profile_id, birth_ymd, diagnosis_ymd, previous_ymd, diagnosis_date,
    alive_until, age_days, curve_start, curve_last_day, survival AS survival_at_contact
FROM lost_records
JOIN curve_positions USING (site_id, curve)
JOIN internal.survival_curves ON position = curve_start + days;
