-- The rows of the projection views, totals included.
CREATE TABLE internal.projections (
    quantity VARCHAR,  -- incidence, prevalence or backtest
    year INTEGER,
    duration_years INTEGER,
    years_ahead INTEGER,  -- of the last year of the data used
    site VARCHAR,
    sex VARCHAR,
    area VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    model VARCHAR,
    population DOUBLE,
    estimate DOUBLE,
    se DOUBLE,
    lower_limit DOUBLE,
    upper_limit DOUBLE
);
