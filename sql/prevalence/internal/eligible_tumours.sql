-- The tumours that may count for prevalence, in the terms of internal.episodes.
CREATE TEMP VIEW eligible_tumours AS
SELECT row_id AS case_id, person_number, tumour_id, site, sequence_number, site_set, profile_id,
    internal.ymd(birth_date) AS birth_ymd,
    internal.ymd(diagnosis_date) AS diagnosis_ymd,
    diagnosis_date,
    last_contact_date - is_dead::INTEGER AS alive_until,
    is_dead AS died,
    (diagnosis_date - birth_date)::INTEGER AS age_days,
    -- The only tumour of a person counts alike in all its groups, unless first_ever sets them apart.
    person_number IS NULL AND NOT (
        getvariable('uses_first_ever')
        AND (coalesce(sequence_number, 1) > 1 OR NOT list_contains(sets_of_all, site_set))
    ) AS is_simple,
    site_rule, all_sites_rule
FROM loaded_cases NATURAL JOIN profile_keys
CROSS JOIN (SELECT coalesce(list(site_set), []) AS sets_of_all FROM internal.site_sets WHERE site_id = 0)
WHERE NOT death_certificate_only;
