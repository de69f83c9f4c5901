CREATE TABLE internal.delay_factors (
    factor_id INTEGER,
    year INTEGER,
    site VARCHAR,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    region VARCHAR,
    breakdown VARCHAR,
    category VARCHAR,
    factor DOUBLE,
    factor_se DOUBLE,
    model_id INTEGER
);

-- Which rows of internal.incidence_counts take which factor. Those whose factor is a constant 1
-- have no row, and those without a factor have the factor_id -1.
CREATE TABLE internal.delay_clusters (
    year SMALLINT,
    site_set SMALLINT,
    profile_id INTEGER,
    age_from SMALLINT,
    age_to SMALLINT,
    factor_id INTEGER
);

-- A factor's derivatives times a square root of its model's covariance: how far it moves with each
-- of the model's independent components of error. The all-sites model is fitted to the same cases
-- as the sites' own, and shared rows hold their factors' covariance with its components.
CREATE TABLE internal.delay_loadings (
    factor_id INTEGER,
    component BIGINT,
    loading DOUBLE,
    is_shared BOOLEAN
);

CREATE TABLE internal.adjusted_rates (
    year INTEGER,
    stratum_id INTEGER,
    standard VARCHAR,
    cases BIGINT,
    adjusted_cases DOUBLE,
    person_years DOUBLE,
    coverage DOUBLE,
    per_100k DOUBLE,
    per_100k_se DOUBLE,
    per_100k_se_approximate DOUBLE,
    per_100k_lower DOUBLE,
    per_100k_upper DOUBLE
);

CREATE TABLE internal.adjusted_prevalence (
    index_date DATE,
    duration_years INTEGER,
    stratum_id INTEGER,
    span_id SMALLINT,
    persons DOUBLE,
    persons_se DOUBLE,
    persons_lower DOUBLE,
    persons_upper DOUBLE,
    population DOUBLE,
    coverage DOUBLE
);
