-- What became of the rows of each input. Summed over an input, it gives the rows read.
CREATE TABLE row_accounting (
    input VARCHAR,
    outcome VARCHAR,
    reason VARCHAR,
    n_rows BIGINT
);

-- Each input row that could not be used, with its first fault. May hold personal data.
CREATE TABLE rejected_rows (
    input VARCHAR,
    file VARCHAR,
    line BIGINT,
    column_name VARCHAR,
    value VARCHAR,
    reason VARCHAR
);

-- What a reader of the results must know, including why an estimate is NULL or missing.
CREATE TABLE warnings (
    analysis VARCHAR,
    kind VARCHAR,
    site VARCHAR,
    sex VARCHAR,
    message VARCHAR
);
COMMENT ON COLUMN warnings.kind IS 'A stable name for the kind of warning, to filter on.';
COMMENT ON COLUMN warnings.site IS 'The site concerned; NULL if not about one site.';
COMMENT ON COLUMN warnings.sex IS 'The sex concerned; NULL if not about one sex.';

-- The parts of each distinct message in `warnings`. n is NULL for words, and otherwise the count that text shows.
CREATE TABLE internal.warning_parts (message VARCHAR, position INTEGER, text VARCHAR, n DOUBLE);

-- The history of successful refreshes. The latest made this database.
CREATE TABLE refreshes (
    refresh_id INTEGER,
    started_at TIMESTAMP,
    seconds DOUBLE,
    version VARCHAR,
    settings VARCHAR,
    input_hashes VARCHAR,
    timings VARCHAR,
    n_cases BIGINT,
    n_warnings INTEGER,
    is_accepted BOOLEAN,
    findings VARCHAR
);
COMMENT ON COLUMN refreshes.is_accepted IS 'The build looked like a broken extract, and went in with --accept. NULL before format 2.';
COMMENT ON COLUMN refreshes.findings IS 'Why the build looked like a broken extract, a line each; NULL if it did not.';

-- What each count has lost over the recent refreshes, which shows a slow loss that no one night does.
CREATE TABLE internal.shortfalls (
    measure VARCHAR,
    year INTEGER,
    region VARCHAR,
    part VARCHAR,
    shortfall DOUBLE
);

-- The headline figures of this refresh and of the one before.
CREATE TABLE internal.headlines (
    is_previous BOOLEAN DEFAULT false,
    measure VARCHAR,
    index_date DATE,
    duration_years INTEGER,
    site VARCHAR,
    region VARCHAR,
    persons DOUBLE,
    per_100k DOUBLE
);

-- What the refresh made, by prevdb's own SQL or the project's. Everything else is an analyst's.
CREATE TABLE internal.built_objects (
    kind VARCHAR,
    schema_name VARCHAR,
    name VARCHAR,
    origin VARCHAR
);

-- For the next refresh: each step's key, its rows in the shared tables and its warnings, as JSON.
CREATE TABLE internal.step_records (step VARCHAR, program VARCHAR, record VARCHAR);

-- And the temporary tables that steps handed on, each as an Arrow file.
CREATE TABLE internal.kept_tables (name VARCHAR, columns VARCHAR, content BLOB);

-- And the fits that each step used, by a checksum of their data and options.
CREATE TABLE internal.kept_fits (step VARCHAR, checksum VARCHAR, content BLOB);

-- And the checksum of each input file, with the size, times and inode that it had.
CREATE TABLE internal.file_checksums (stamp VARCHAR, checksum VARCHAR);

CREATE TABLE internal.alembic_version (version_num VARCHAR NOT NULL PRIMARY KEY);
