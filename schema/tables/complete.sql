-- The cases that each incidence model was fitted on and those it expects, by year and age group.
CREATE TABLE internal.incidence_cells (
    site VARCHAR,
    sex VARCHAR,
    year INTEGER,
    span_id SMALLINT,
    person_years DOUBLE,
    observed_cases BIGINT,
    fitted_cases DOUBLE
);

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

-- The completeness index of each class of age. The covariance of two is the dot product of their
-- loadings, which are the derivatives times a square root of the parameters' covariance matrix.
CREATE TABLE internal.completeness_ratios (
    index_date DATE,
    site VARCHAR,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    registry_years DOUBLE,
    ratio DOUBLE,
    ratio_se DOUBLE,
    ratio_se_numeric DOUBLE,
    loadings DOUBLE[]
);

-- What complete prevalence is summed from. Unknown age is -1. The loadings are those of the factor,
-- 1/R, over the parameters of all the site's sexes.
CREATE TABLE internal.complete_cells (
    index_date DATE,
    site VARCHAR,
    sex VARCHAR,
    age_from INTEGER,
    age_to INTEGER,
    is_total_site BOOLEAN,
    registry_years DOUBLE,
    observed DOUBLE,
    factor DOUBLE,
    loadings DOUBLE[]
);

-- Its denominators, in the population's own classes, `both` included. Unknown age is -1.
CREATE TABLE internal.complete_populations (
    index_date DATE,
    site VARCHAR,
    sex VARCHAR,
    age_from INTEGER,
    age_to INTEGER,
    population DOUBLE
);

CREATE TABLE internal.complete_sums (
    index_date DATE,
    site VARCHAR,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    observed DOUBLE,
    persons DOUBLE,
    persons_se DOUBLE,
    persons_lower DOUBLE,
    persons_upper DOUBLE,
    persons_se_naive DOUBLE,
    persons_se_bootstrap DOUBLE,
    population DOUBLE,
    per_100k DOUBLE,
    per_100k_se DOUBLE,
    per_100k_lower DOUBLE,
    per_100k_upper DOUBLE
);

CREATE TABLE internal.complete_backtests (
    site VARCHAR,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    years_used INTEGER,
    years_predicted INTEGER,
    predicted DOUBLE,
    predicted_se DOUBLE,
    predicted_lower DOUBLE,
    predicted_upper DOUBLE,
    counted DOUBLE
);
