-- One row per model that was fitted, borrowed or tried. Keys that do not apply to a kind are NULL.
CREATE TABLE models (
    model_id INTEGER,
    kind VARCHAR,
    site VARCHAR,
    sex VARCHAR,
    area VARCHAR,
    index_date DATE,
    form VARCHAR,
    status VARCHAR,
    n BIGINT,
    log_likelihood DOUBLE,
    knots DOUBLE[]
);
COMMENT ON COLUMN models.sex IS 'The sex that the model is for; NULL if one model serves all sexes.';
COMMENT ON COLUMN models.area IS 'The area that a model for projection is for.';
COMMENT ON COLUMN models.index_date IS 'The date that the model serves, if it serves only one.';
COMMENT ON COLUMN models.form IS 'The model in use, such as power, polynomial or weibull_cure.';
COMMENT ON COLUMN models.status IS 'fitted; or simplified, borrowed or failed, with a colon and the reason.';
COMMENT ON COLUMN models.n IS 'Cases in the fit.';
COMMENT ON COLUMN models.log_likelihood IS 'The log-likelihood at the estimates.';
COMMENT ON COLUMN models.knots IS 'Knots of a survival spline, in log years, the two ends included.';

-- The parts of each status in `models`. n is NULL for words, and otherwise the count that text shows.
CREATE TABLE internal.status_parts (model_id INTEGER, kind VARCHAR, position INTEGER, text VARCHAR, n DOUBLE);

-- The parameters of each model. Constants, such as a reference age, have se 0.
CREATE TABLE model_parameters (
    model_id INTEGER,
    kind VARCHAR,
    site VARCHAR,
    sex VARCHAR,
    name VARCHAR,
    estimate DOUBLE,
    se DOUBLE
);
COMMENT ON COLUMN model_parameters.sex IS 'The sex that the model is for; NULL if one model serves all sexes.';
COMMENT ON COLUMN model_parameters.name IS 'Name of the parameter.';
COMMENT ON COLUMN model_parameters.estimate IS 'Its value.';
COMMENT ON COLUMN model_parameters.se IS 'Its standard error.';

-- The whole covariance matrix of each model's parameters, constants left out.
CREATE TABLE model_covariances (
    model_id INTEGER,
    kind VARCHAR,
    site VARCHAR,
    sex VARCHAR,
    row_name VARCHAR,
    column_name VARCHAR,
    covariance DOUBLE
);
COMMENT ON COLUMN model_covariances.sex IS 'The sex that the model is for; NULL if one model serves all sexes.';
COMMENT ON COLUMN model_covariances.row_name IS 'One parameter.';
COMMENT ON COLUMN model_covariances.column_name IS 'The other parameter.';
COMMENT ON COLUMN model_covariances.covariance IS 'Covariance of the two estimates.';
