-- Why a row with readable values may still not be loaded. `event` says whose column is at fault.
CREATE TEMP TABLE case_rules AS
FROM (VALUES
    ('not_malignant', 'excluded', NULL, 'not malignant'),
    ('no_group', 'excluded', NULL, 'in no site group'),
    ('outside_years', 'excluded', NULL, 'diagnosed outside the registry''s years'),
    ('outside_region_years', 'excluded', NULL, 'diagnosed where no registry had begun'),
    ('no_person', 'rejected', 'person_id', 'no person id; fill it in'),
    ('no_diagnosis', 'rejected', 'diagnosis', 'no date of diagnosis; give at least the year'),
    ('born_later', 'rejected', 'birth', 'born after diagnosis; correct one of the dates'),
    ('too_old', 'rejected', 'birth', 'older than 120 at diagnosis; correct it, or leave it blank'),
    ('undated_death', 'rejected', 'death', 'dead, but with no date of death; give at least the year'),
    ('died_earlier', 'rejected', 'death', 'died before diagnosis; correct one of the dates')
) AS rules(rule, outcome, event, reason);

-- What marks the rows of people who have several.
CREATE TEMP VIEW person_keys AS
SELECT row_id, hash(person_id) AS key_hash FROM read_cases WHERE person_id IS NOT NULL;

-- Each row read, with the first exclusion and the first fault that its own values show.
CREATE TEMP TABLE checked_cases AS
SELECT row_id, person_id, tumour_id, sex, birth_date, diagnosis_date, exit_date, died,
    -- Several later scans need these four.
    fingerprint_of_id(person_id) AS id_fingerprint,
    row_id IN (FROM marked_rows) AS may_repeat,
    internal.ymd(birth_date) AS birth_ymd,
    internal.ymd(diagnosis_date) AS diagnosis_ymd,
    -- Only a partial date of diagnosis has these.
    CASE WHEN diagnosis_from < diagnosis_to THEN earliest_diagnosis END AS earliest_diagnosis,
    CASE WHEN diagnosis_from < diagnosis_to THEN latest_diagnosis END AS latest_diagnosis,
    coalesce(is_coded_lost, false) AS is_coded_lost,
    birth_date IS NOT NULL AND coalesce(birth_from < birth_to, true) AS is_birth_imputed,
    is_exit_imputed,
    coalesce(birth_from > latest_by_age + 366 OR birth_to < earliest_by_age - 366, false) AS is_age_contradicted,
    site,
    -- A group of one sex turns the other away.
    CASE sex::VARCHAR
        WHEN 'male' THEN getvariable('male_sets')[coded_set + 1]
        WHEN 'female' THEN getvariable('female_sets')[coded_set + 1]
        ELSE getvariable('unknown_sets')[coded_set + 1]
    END AS site_set,
    getvariable('group_of_set')[site_set + 1] AS site_group,
    topography, morphology, sequence_number, death_certificate_only,
    report_year, fault_id,
    COLUMNS('^(?:region|category_\d+)$'),
    CASE
        WHEN NOT coalesce(is_listed, is_in_malignant_sequence) THEN 'not_malignant'
        WHEN site IS NOT NULL AND site_set IS NULL THEN 'no_group'
        WHEN year(diagnosis_date) NOT BETWEEN first_year AND last_year THEN 'outside_years'
        WHEN year(diagnosis_date) < region_start THEN 'outside_region_years'
    END::ENUM('not_malignant', 'no_group', 'outside_years', 'outside_region_years') AS exclusion,
    CASE
        WHEN person_id IS NULL AND getvariable('has_person_id') THEN 'no_person'
        WHEN diagnosis_date IS NULL THEN 'no_diagnosis'
        WHEN birth_date > diagnosis_date THEN 'born_later'
        WHEN diagnosis_date - birth_date >= 121 * internal.days_per_year() THEN 'too_old'
        WHEN died AND exit_date IS NULL THEN 'undated_death'
        WHEN died AND exit_date < diagnosis_date THEN 'died_earlier'
    END::ENUM('no_person', 'no_diagnosis', 'born_later', 'too_old', 'undated_death', 'died_earlier') AS fault
FROM dated_cases
CROSS JOIN internal.settings
LEFT JOIN (SELECT region AS listed_region, coalesce(first_year, 9999) AS region_start FROM regions)
    ON listed_region = region;

-- The rows that each rule excludes.
CREATE TEMP VIEW excluded_case_counts AS
SELECT reason, n_rows
FROM (SELECT exclusion, count(*) AS n_rows FROM checked_cases GROUP BY exclusion)
JOIN case_rules ON rule = exclusion;

-- The rows of each site code and sex.
CREATE TEMP VIEW site_sex_counts AS
SELECT site, sex, count(*) AS n_rows FROM checked_cases GROUP BY ALL;
