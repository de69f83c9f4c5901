-- The tumours that may count for prevalence, in the terms of internal.episodes.
CREATE TEMP VIEW eligible_tumours AS
SELECT row_id AS case_id, person_number, tumour_id, site, sequence_number, site_set, profile_id,
    birth_ymd, diagnosis_ymd, diagnosis_date,
    last_contact_date - is_dead::INTEGER AS alive_until,
    is_dead AS died,
    (diagnosis_date - birth_date)::INTEGER AS age_days,
    person_fingerprint(id_fingerprint, sex, region, site, birth_date, diagnosis_date) AS fingerprint,
    -- The only tumour of a person counts alike in all its groups, unless first_ever sets them apart.
    person_number IS NULL AND NOT (
        getvariable('uses_first_ever')
        AND (coalesce(sequence_number, 1) > 1 OR NOT list_contains(sets_of_all, site_set))
    ) AS is_simple,
    site_rule, all_sites_rule
FROM loaded_cases NATURAL JOIN profile_keys
CROSS JOIN (SELECT coalesce(list(site_set), []) AS sets_of_all FROM internal.site_sets WHERE site_id = 0)
WHERE NOT death_certificate_only;

-- Episodes of people with one tumour: a row for the whole set of site groups.
CREATE TEMP VIEW simple_episodes AS
SELECT case_id, site_set, profile_id, birth_ymd, diagnosis_ymd, 0 AS previous_ymd, diagnosis_date,
    alive_until, died, age_days, fingerprint, true AS is_counted,
    coalesce(sequence_number, 1) > 1 AS has_unseen_earlier
FROM eligible_tumours
WHERE is_simple;

-- Episodes of everyone else: a row per tumour and site group, with the multiple-primary rule applied.
--
-- first_in_window depends on the window, so it is left to the count, through previous_ymd.
CREATE TEMP VIEW repeat_episodes AS
WITH ordered AS (
    SELECT *, coalesce(person_number, case_id) AS person,
        row_number() OVER (
            PARTITION BY coalesce(person_number, case_id)
            -- The last keys make the choice between duplicates independent of the file's order.
            ORDER BY diagnosis_ymd, sequence_number,
                -- A cast that fails is slow, and no number sorts after ':'.
                CASE WHEN tumour_id::VARCHAR < ':' THEN try_cast(tumour_id AS DOUBLE) END,
                tumour_id, site, profile_id, birth_ymd
        ) AS place
    FROM eligible_tumours
    WHERE NOT is_simple
),
in_groups AS (
    SELECT *,
        lag(diagnosis_ymd, 1, 0) OVER history AS previous_ymd,
        (lead(diagnosis_date) OVER history - diagnosis_date)::INTEGER AS days_to_next
    FROM ordered JOIN internal.site_sets USING (site_set)
    WINDOW history AS (PARTITION BY person, site_id ORDER BY place)
),
first_of_all AS (
    SELECT case_id, coalesce(sequence_number, 1) > 1 AS has_unseen_earlier
    FROM in_groups
    WHERE site_id = 0 AND previous_ymd = 0
)
SELECT case_id, site_id AS site_set, profile_id, birth_ymd, diagnosis_ymd, previous_ymd,
    diagnosis_date, alive_until, died, age_days, days_to_next, fingerprint,
    CASE CASE WHEN site_id = 0 THEN all_sites_rule ELSE site_rule END
        WHEN 'first_in_window' THEN true
        WHEN 'first_per_site' THEN previous_ymd = 0
        ELSE coalesce(NOT has_unseen_earlier, false)
    END AS is_counted,
    coalesce(has_unseen_earlier, false) AS has_unseen_earlier
FROM in_groups LEFT JOIN first_of_all USING (case_id);
