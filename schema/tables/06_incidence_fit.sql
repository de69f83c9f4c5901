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
