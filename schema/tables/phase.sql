CREATE TABLE internal.phase_dates (
    index_date DATE,
    is_counted BOOLEAN  -- follow-up reaches a year past it
);

-- The phases of each cell of prevalence. One with nobody in it has no row.
CREATE TABLE internal.phase_cells (
    index_date DATE,
    duration_years INTEGER,
    stratum_id INTEGER,
    span_id SMALLINT,
    phase VARCHAR,
    persons DOUBLE,  -- NULL without a model
    persons_se DOUBLE,
    persons_lower DOUBLE,
    persons_upper DOUBLE,
    fingerprint INTEGER
);
