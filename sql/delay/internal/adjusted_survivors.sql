-- Collects survivor_sums over the index dates.
CREATE TEMP TABLE adjusted_survivors (
    index_date DATE,
    duration_years INTEGER,
    stratum_id INTEGER,
    span_id SMALLINT,
    extra_persons DOUBLE,
    extra_variance DOUBLE
);
