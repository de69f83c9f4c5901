-- Episodes of people with one tumour: a row for the whole set of site groups.
CREATE TEMP VIEW simple_episodes AS
SELECT case_id, site_set, profile_id, birth_ymd, diagnosis_ymd, 0 AS previous_ymd, diagnosis_date,
    alive_until, died, age_days, true AS is_counted,
    coalesce(sequence_number, 1) > 1 AS has_unseen_earlier
FROM eligible_tumours
WHERE is_simple;
