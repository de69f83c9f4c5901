CREATE TABLE internal.annual_changes (
    duration_years INTEGER,  -- NULL for incidence
    from_year INTEGER,
    to_year INTEGER,
    stratum_id INTEGER,
    standard VARCHAR,
    n_points INTEGER,
    people DOUBLE,  -- one person moves the slope by about its standard error over the root of this
    percent_per_year DOUBLE,
    percent_per_year_se DOUBLE,
    percent_per_year_lower DOUBLE,
    percent_per_year_upper DOUBLE
);
