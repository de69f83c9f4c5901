CREATE TABLE internal.spellings (input VARCHAR, column_name VARCHAR, key VARCHAR, spelling VARCHAR);

CREATE TABLE internal.population_reference (population_time DOUBLE);
INSERT INTO internal.population_reference
SELECT population_time FROM internal.settings WHERE population_time IS NOT NULL;
ALTER TABLE internal.settings DROP COLUMN population_time;

CREATE TABLE internal.warning_parts (message VARCHAR, position INTEGER, text VARCHAR, n DOUBLE);
CREATE TABLE internal.status_parts (model_id INTEGER, kind VARCHAR, position INTEGER, text VARCHAR, n DOUBLE);

ALTER TABLE internal.episodes ADD COLUMN days_to_next INTEGER;

CREATE TABLE internal.estimated_persons (
    index_date DATE,
    duration_years INTEGER,
    site VARCHAR,
    sex VARCHAR,
    area VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    basis VARCHAR,
    persons DOUBLE,
    persons_se DOUBLE,
    persons_lower DOUBLE,
    persons_upper DOUBLE,
    population DOUBLE,
    n_registered DOUBLE,
    n_late DOUBLE,
    n_uncovered DOUBLE,
    n_before_registry DOUBLE,
    n_future DOUBLE
);

CREATE TABLE internal.estimated_cases (
    year INTEGER,
    site VARCHAR,
    sex VARCHAR,
    area VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    basis VARCHAR,
    cases DOUBLE,
    cases_se DOUBLE,
    cases_lower DOUBLE,
    cases_upper DOUBLE,
    person_years DOUBLE,
    n_registered DOUBLE
);

CREATE TABLE internal.estimate_backtests (
    direction VARCHAR,
    index_date DATE,
    duration_years INTEGER,
    site VARCHAR,
    sex VARCHAR,
    years_used INTEGER,
    predicted DOUBLE,
    predicted_se DOUBLE,
    predicted_lower DOUBLE,
    predicted_upper DOUBLE,
    counted DOUBLE
);

CREATE TABLE internal.hazard_fits (
    site VARCHAR,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    years_from DOUBLE,
    years_to DOUBLE,
    person_years DOUBLE,
    deaths DOUBLE,
    fitted_deaths DOUBLE
);

CREATE TABLE internal.estimate_is_count (is_count BOOLEAN);

ALTER TABLE refreshes ADD COLUMN is_accepted BOOLEAN;
ALTER TABLE refreshes ADD COLUMN findings VARCHAR;

CREATE TABLE internal.shortfalls (
    measure VARCHAR,
    year INTEGER,
    region VARCHAR,
    part VARCHAR,
    shortfall DOUBLE
);
