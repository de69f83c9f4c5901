-- The tumours eligible for prevalence, in the narrow form that counting scans. A tumour has one
-- row for its whole site set, or one per group where its history differs between groups.
-- Dates as yyyymmdd integers give completed years by subtraction, 29 February included.
CREATE TABLE internal.episodes (
    case_id INTEGER USING COMPRESSION uncompressed,
    site_set SMALLINT,
    profile_id INTEGER,
    birth_ymd INTEGER USING COMPRESSION uncompressed,
    diagnosis_ymd INTEGER USING COMPRESSION uncompressed,
    previous_ymd INTEGER USING COMPRESSION uncompressed,  -- the person's preceding diagnosis in the group; 0 if none
    diagnosis_date DATE USING COMPRESSION uncompressed,
    alive_until DATE USING COMPRESSION uncompressed,      -- the last day at whose end the person is known to be alive
    died BOOLEAN,
    age_days INTEGER USING COMPRESSION uncompressed,      -- at diagnosis
    is_counted BOOLEAN,    -- false if the multiple-primary rule never counts it
    has_unseen_earlier BOOLEAN,  -- its sequence number shows a tumour that the file lacks
    days_to_next INTEGER,  -- to the person's next diagnosis in the group; NULL if none
    fingerprint INTEGER USING COMPRESSION uncompressed  -- of the person; see internal.fingerprint_sum
);

-- Episodes of people last seen alive before follow-up ended, one row per site group.
CREATE TABLE internal.lost_episodes (
    case_id INTEGER,
    site_id SMALLINT,
    profile_id INTEGER,
    birth_ymd INTEGER,
    diagnosis_ymd INTEGER,
    previous_ymd INTEGER,
    diagnosis_date DATE,
    alive_until DATE,
    age_days INTEGER,
    curve_start BIGINT,
    curve_last_day INTEGER,
    survival_at_contact DOUBLE,
    fingerprint INTEGER
);

-- Kaplan-Meier curves end to end, a row per day, so that a look-up is a join by equality.
CREATE TABLE internal.survival_curves (position BIGINT, survival DOUBLE);

-- The configured dates and durations that the registry covers.
CREATE TABLE internal.windows (index_date DATE, duration_years INTEGER);

-- The rows of internal.window_counts on each index date, which a new population leaves as they are.
CREATE TABLE internal.survivor_counts (
    index_date DATE,
    window_id SMALLINT,
    site_id SMALLINT,
    subgroup_id INTEGER,
    span_id SMALLINT,
    n_alive BIGINT,
    n_lost BIGINT,
    n_lost_alive DOUBLE,
    fingerprint INTEGER
);

CREATE TABLE internal.prevalence_cells (
    index_date DATE,
    duration_years INTEGER,
    years_from INTEGER,
    years_to INTEGER,
    is_band BOOLEAN,
    stratum_id INTEGER,
    span_id SMALLINT,
    n_alive BIGINT,
    n_lost BIGINT,
    n_lost_alive DOUBLE,
    population DOUBLE,
    coverage DOUBLE,
    persons_lower DOUBLE,
    persons_upper DOUBLE,
    fingerprint INTEGER  -- NULL if it has nobody
);

CREATE TABLE internal.standardised_prevalence (
    index_date DATE,
    duration_years INTEGER,
    stratum_id INTEGER,
    standard VARCHAR,
    per_100k DOUBLE,
    per_100k_se DOUBLE,
    per_100k_lower DOUBLE,
    per_100k_upper DOUBLE
);

CREATE TABLE internal.gail_variances (
    index_date DATE,
    duration_years INTEGER,
    stratum_id INTEGER,
    span_id SMALLINT,
    variance DOUBLE
);
