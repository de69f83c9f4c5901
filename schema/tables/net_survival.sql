-- Survival by each method, side by side. The view net_survival gives each its own row.
CREATE TABLE internal.net_survival_cells (
    approach VARCHAR,
    from_year INTEGER,
    to_year INTEGER,
    stratum_id INTEGER,
    age_group VARCHAR,
    age_from INTEGER,
    icss INTEGER,
    years INTEGER,
    n BIGINT,
    deaths BIGINT,
    fewest_at_risk BIGINT,  -- in any month up to then
    observed DOUBLE,
    observed_se DOUBLE,
    ederer2 DOUBLE,
    ederer2_se DOUBLE,
    pohar_perme DOUBLE,
    pohar_perme_se DOUBLE
);
