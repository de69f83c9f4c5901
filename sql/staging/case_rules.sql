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
