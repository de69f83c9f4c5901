-- Observed and fitted relative survival of the cases that each cure model was fitted on.
CREATE TABLE internal.cure_cells (
    site VARCHAR,
    sex VARCHAR,
    age_from INTEGER,  -- NULL for all ages
    age_to INTEGER,
    years INTEGER,
    n_at_risk BIGINT,
    deaths BIGINT,
    observed DOUBLE,
    observed_se DOUBLE,
    fitted DOUBLE
);
