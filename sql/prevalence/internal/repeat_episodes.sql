-- Episodes of everyone else: a row per tumour and site group, with the multiple-primary rule applied.
--
-- first_in_window depends on the window, so it is left to the count, through previous_ymd.
CREATE TEMP VIEW repeat_episodes AS
WITH ordered AS (
    SELECT *, coalesce(person_number, case_id) AS person,
        row_number() OVER (
            PARTITION BY coalesce(person_number, case_id)
            -- The last keys make the choice between duplicates independent of the file's order.
            ORDER BY diagnosis_ymd, sequence_number, try_cast(tumour_id AS DOUBLE), tumour_id, site,
                profile_id, birth_ymd
        ) AS place
    FROM eligible_tumours
    WHERE NOT is_simple
),
in_groups AS (
    SELECT *,
        lag(diagnosis_ymd, 1, 0) OVER (PARTITION BY person, site_id ORDER BY place) AS previous_ymd
    FROM ordered JOIN internal.site_sets USING (site_set)
),
first_of_all AS (
    SELECT case_id, coalesce(sequence_number, 1) > 1 AS has_unseen_earlier
    FROM in_groups
    WHERE site_id = 0 AND previous_ymd = 0
)
SELECT case_id, site_id AS site_set, profile_id, birth_ymd, diagnosis_ymd, previous_ymd,
    diagnosis_date, alive_until, died, age_days,
    CASE CASE WHEN site_id = 0 THEN all_sites_rule ELSE site_rule END
        WHEN 'first_in_window' THEN true
        WHEN 'first_per_site' THEN previous_ymd = 0
        ELSE coalesce(NOT has_unseen_earlier, false)
    END AS is_counted,
    coalesce(has_unseen_earlier, false) AS has_unseen_earlier
FROM in_groups LEFT JOIN first_of_all USING (case_id);
