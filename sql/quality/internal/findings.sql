-- What single loaded rows show, by site, region and year. Each count is named for its check.
CREATE TEMP TABLE loaded_findings AS
WITH kinds AS (
    SELECT site, site_group, region, sex, year(diagnosis_date)::SMALLINT AS year,
        age_at_diagnosis >= 105 AS is_too_old,
        last_contact_date - birth_date >= 110 * internal.days_per_year() AND NOT is_dead AS is_too_old_alive,
        death_certificate_only, is_lost, is_birth_imputed, is_diagnosis_imputed, is_last_contact_imputed,
        count(*) AS n
    FROM loaded_cases
    GROUP BY ALL
)
SELECT site_group::VARCHAR AS site_group, region::VARCHAR AS region, year,
    sum(n) AS n_checked,
    sum(n) FILTER (
        sex::VARCHAR <> 'unknown' AND sex::VARCHAR <> CASE
            WHEN site::VARCHAR BETWEEN 'C51' AND 'C589' OR site::VARCHAR BETWEEN 'c51' AND 'c589' THEN 'female'
            WHEN site::VARCHAR BETWEEN 'C60' AND 'C639' OR site::VARCHAR BETWEEN 'c60' AND 'c639' THEN 'male'
        END
    ) AS sex_against_site,
    sum(n) FILTER (is_too_old) AS implausible_age_at_diagnosis,
    sum(n) FILTER (is_too_old_alive) AS implausible_age_alive,
    sum(n) FILTER (kinds.death_certificate_only) AS death_certificate_only,
    sum(n) FILTER (is_lost) AS lost,
    sum(n) FILTER (is_birth_imputed) AS imputed_birth,
    sum(n) FILTER (is_diagnosis_imputed) AS imputed_diagnosis,
    sum(n) FILTER (is_last_contact_imputed) AS imputed_last_contact,
    sum(n) FILTER (is_too_old IS NULL) AS unknown_age,
    sum(n) FILTER (sex::VARCHAR = 'unknown') AS unknown_sex
FROM kinds
GROUP BY ALL;

-- What only the rows as read can show: those rejected, and dates that loading has put in order.
CREATE TEMP VIEW date_findings AS
WITH doubtful AS (
    SELECT site_group::VARCHAR AS site_group, region::VARCHAR AS region, diagnosis_date, fault,
        is_age_contradicted,
        fault IS NOT NULL OR fault_id IS NOT NULL AS is_rejected,
        NOT died AND exit_date < diagnosis_date AS is_contact_early
    FROM followed_cases
    WHERE exclusion IS NULL AND (is_rejected OR is_contact_early OR is_age_contradicted)
)
SELECT site_group, region, year(diagnosis_date) AS year,
    count(*) FILTER (is_rejected) AS n_checked,
    count(*) FILTER (is_rejected) AS rejected,
    count(*) FILTER (fault = 'born_later') AS birth_after_diagnosis,
    count(*) FILTER (fault = 'died_earlier') AS death_before_diagnosis,
    count(*) FILTER (fault = 'too_old') AS implausible_age_at_diagnosis,
    count(*) FILTER (is_age_contradicted) AS age_against_dates,
    count(*) FILTER (is_contact_early) AS contact_before_diagnosis
FROM doubtful
GROUP BY ALL;

-- Where one person's rows repeat or contradict each other. The first of a set of duplicates is not
-- counted; every row of a person with a contradiction is. Imputed dates contradict nothing.
CREATE TEMP VIEW person_findings AS
WITH plain_sites AS (
    -- C50.4 is C504 and C50.40, and C50 is C50.9.
    SELECT site,
        regexp_replace(regexp_replace(upper(site::VARCHAR), '[^\pL\pN]', '', 'g'), '^([CD]\d\d)(?:[9X]0?|(\d)0)$', '\1\2') AS plain_site
    FROM (SELECT DISTINCT site FROM repeat_rows)
),
repeats AS MATERIALIZED (
    SELECT row_id, person_number, site_group, region, diagnosis_date, exclusion, plain_site AS site,
        CASE WHEN sex::VARCHAR <> 'unknown' THEN sex END AS known_sex,
        CASE WHEN NOT is_birth_imputed THEN birth_date END AS known_birth,
        CASE WHEN died AND NOT is_exit_imputed THEN exit_date END AS known_death
    FROM repeat_rows JOIN (SELECT person_id, person_number FROM repeat_follow_up) USING (person_id)
    LEFT JOIN plain_sites USING (site)
    WHERE is_usable
),
contradicted AS (
    SELECT person_number,
        min(known_sex) <> max(known_sex) AS has_two_sexes,
        min(known_birth) <> max(known_birth) AS has_two_births,
        min(known_death) <> max(known_death) AS has_two_deaths
    FROM repeats
    GROUP BY person_number
    HAVING has_two_sexes OR has_two_births OR has_two_deaths
),
duplicates AS (
    SELECT row_id, true AS is_duplicate
    FROM repeats
    JOIN (
        SELECT person_number, site, diagnosis_date, min(row_id) AS first_row
        FROM repeats WHERE exclusion IS NULL GROUP BY ALL HAVING count(*) > 1
    ) AS sets ON repeats.person_number = sets.person_number AND repeats.diagnosis_date = sets.diagnosis_date
        AND repeats.site IS NOT DISTINCT FROM sets.site
    WHERE row_id <> first_row
)
SELECT site_group::VARCHAR AS site_group, region::VARCHAR AS region, year(diagnosis_date) AS year,
    count(*) FILTER (is_duplicate) AS duplicate,
    count(*) FILTER (has_two_sexes) AS two_sexes,
    count(*) FILTER (has_two_births) AS two_birth_dates,
    count(*) FILTER (has_two_deaths) AS two_death_dates
FROM repeats
LEFT JOIN contradicted USING (person_number)
LEFT JOIN duplicates USING (row_id)
WHERE exclusion IS NULL AND (is_duplicate OR contradicted.person_number IS NOT NULL)
GROUP BY ALL;

-- What no two rows should share. Where most tumour ids repeat, they number each person's tumours
-- (1, 2 …), and only a repeat within a person counts.
CREATE TEMP MACRO tumour_key(tumour, person) AS
CASE WHEN getvariable('are_tumour_ids_file_wide') THEN hash(tumour) ELSE hash(tumour, person) END;

-- Judged by the file's first tumour ids.
CREATE TEMP VIEW are_tumour_ids_file_wide AS
SELECT count(DISTINCT tumour_id) > count(*) / 3 AND max(length(tumour_id::VARCHAR)) > 2
FROM (SELECT tumour_id FROM checked_cases WHERE tumour_id IS NOT NULL ORDER BY row_id LIMIT 10000);

-- What marks the rows that may repeat a tumour id.
CREATE TEMP VIEW tumour_keys AS
SELECT row_id, tumour_key(tumour_id, person_id) AS key_hash FROM checked_cases WHERE tumour_id IS NOT NULL;

-- Loaded rows whose tumour id an earlier one has.
CREATE TEMP VIEW tumour_id_findings AS
SELECT site_group::VARCHAR AS site_group, region::VARCHAR AS region, year(diagnosis_date) AS year,
    count(*) AS repeated_tumour_id
FROM (
    FROM loaded_cases SEMI JOIN marked_rows ON marked_id = row_id
    QUALIFY row_id > min(row_id) OVER (PARTITION BY tumour_key(tumour_id, person_id))
)
GROUP BY ALL;

-- The rows of data_quality: one for each check, site, region and year with a finding.
CREATE TEMP VIEW quality_findings AS
WITH counts AS (
    FROM loaded_findings
    UNION ALL BY NAME FROM date_findings
    UNION ALL BY NAME FROM person_findings
    UNION ALL BY NAME FROM tumour_id_findings
),
-- A label that only rejected rows have may be anything: a shifted row can put an id in its place.
labelled AS (
    SELECT * REPLACE (
        CASE WHEN NOT getvariable('are_sites_labels') OR site_group IN (SELECT site FROM site_groups)
            THEN site_group END AS site_group,
        CASE WHEN region IN (SELECT region FROM loaded_findings UNION SELECT region FROM regions)
            OR region IS NULL OR region = 'all' THEN region ELSE 'unknown' END AS region
    )
    FROM counts
),
cells AS (
    SELECT site_group AS site, region, year, sum(COLUMNS(* EXCLUDE (site_group, region, year)))::BIGINT
    FROM labelled
    GROUP BY site_group, region, year
)
SELECT check_name, site, region, year, n, n_checked, n / n_checked AS share
FROM (UNPIVOT cells ON COLUMNS(* EXCLUDE (site, region, year, n_checked)) INTO NAME check_name VALUE n)
WHERE n > 0
ORDER BY check_name, site, region, year;
