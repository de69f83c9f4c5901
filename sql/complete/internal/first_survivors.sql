-- Those of first_tumours who count on a date, with the chance that they are alive. A row stands for
-- every group in its site set, but not for all sites if has_unseen_earlier.
CREATE TEMP MACRO first_survivors(on_date) AS TABLE
SELECT case_id, site_set, sex, age, diagnosis_ymd, coalesce(lost_weight, 1) AS weight,
    case_id IN (SELECT case_id FROM internal.episodes WHERE has_unseen_earlier) AS has_unseen_earlier
FROM internal.survivors(on_date, 250) JOIN internal.profiles USING (profile_id)
WHERE previous_ymd = 0 AND first_year = (SELECT settings.first_year FROM internal.settings);
