-- Each part's estimates and their variances, as Python hands them over.
CREATE TEMP TABLE projected_cells (
    quantity VARCHAR,
    duration_years INTEGER,
    form VARCHAR,
    part_id INTEGER,
    year INTEGER,
    span_id SMALLINT,
    value DOUBLE,
    variance DOUBLE
);
