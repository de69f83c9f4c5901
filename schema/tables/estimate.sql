-- duration_years is NULL for ever. The site and ages are text, since a project may have counts alone.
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

-- Deaths in each interval of follow-up, beside those that the excess-hazard model gives.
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

-- One row if there is nothing to correct. The estimate is then read from the counts, and not stored.
CREATE TABLE internal.estimate_is_count (is_count BOOLEAN);
