CREATE TABLE internal.spellings (input VARCHAR, column_name VARCHAR, key VARCHAR, spelling VARCHAR);

CREATE TABLE internal.population_reference (population_time DOUBLE);
INSERT INTO internal.population_reference
SELECT population_time FROM internal.settings WHERE population_time IS NOT NULL;
ALTER TABLE internal.settings DROP COLUMN population_time;

CREATE TABLE internal.warning_parts (message VARCHAR, position INTEGER, text VARCHAR, n DOUBLE);
CREATE TABLE internal.status_parts (model_id INTEGER, kind VARCHAR, position INTEGER, text VARCHAR, n DOUBLE);

ALTER TABLE internal.episodes ADD COLUMN days_to_next INTEGER;

CREATE TABLE internal.estimated_persons (
    index_date DATE,
    duration_years INTEGER,
    site VARCHAR,
    sex VARCHAR,
    area VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    basis VARCHAR,
    persons DOUBLE,
    persons_se DOUBLE,
    persons_lower DOUBLE,
    persons_upper DOUBLE,
    population DOUBLE,
    n_registered DOUBLE,
    n_late DOUBLE,
    n_uncovered DOUBLE,
    n_before_registry DOUBLE,
    n_future DOUBLE
);

CREATE TABLE internal.estimated_cases (
    year INTEGER,
    site VARCHAR,
    sex VARCHAR,
    area VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    basis VARCHAR,
    cases DOUBLE,
    cases_se DOUBLE,
    cases_lower DOUBLE,
    cases_upper DOUBLE,
    person_years DOUBLE,
    n_registered DOUBLE
);

CREATE TABLE internal.estimate_backtests (
    direction VARCHAR,
    index_date DATE,
    duration_years INTEGER,
    site VARCHAR,
    sex VARCHAR,
    years_used INTEGER,
    predicted DOUBLE,
    predicted_se DOUBLE,
    predicted_lower DOUBLE,
    predicted_upper DOUBLE,
    counted DOUBLE
);

CREATE TABLE internal.hazard_fits (
    site VARCHAR,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    years_from DOUBLE,
    years_to DOUBLE,
    person_years DOUBLE,
    deaths DOUBLE,
    fitted_deaths DOUBLE
);

CREATE TABLE internal.estimate_is_count (is_count BOOLEAN);

ALTER TABLE refreshes ADD COLUMN is_accepted BOOLEAN;
COMMENT ON COLUMN refreshes.is_accepted IS 'The build looked like a broken extract, and went in with --accept. NULL before format 2.';
ALTER TABLE refreshes ADD COLUMN findings VARCHAR;
COMMENT ON COLUMN refreshes.is_accepted IS 'The build looked like a broken extract, and went in with --accept. NULL before format 2.';
COMMENT ON COLUMN refreshes.findings IS 'Why the build looked like a broken extract, a line each; NULL if it did not.';

CREATE TABLE internal.shortfalls (
    measure VARCHAR,
    year INTEGER,
    region VARCHAR,
    part VARCHAR,
    shortfall DOUBLE
);

ALTER TABLE internal.episodes ADD COLUMN fingerprint INTEGER;
ALTER TABLE internal.lost_episodes ADD COLUMN fingerprint INTEGER;
ALTER TABLE internal.prevalence_cells ADD COLUMN fingerprint INTEGER;
ALTER TABLE internal.incidence_counts ADD COLUMN fingerprint INTEGER;

-- Format 1 did not note who is in a count. Until the next refresh, a person's fingerprint is that of
-- their sex, region and age, so that the same people still get the same figure in every table.
UPDATE internal.incidence_counts
SET fingerprint = cases * (md5_number_lower(concat_ws('|', year, profile_id, age)) % 65521)::BIGINT % 65536;

UPDATE internal.prevalence_cells AS cells SET fingerprint = sums.fingerprint
FROM (
    SELECT index_date, years_to, is_band, total.stratum_id, spans.span_id,
        sum(n * (md5_number_lower(concat_ws('|', part.sex, part.region, age_group)) % 65521)::BIGINT) % 65536 AS fingerprint
    FROM (SELECT *, n_alive + n_lost AS n FROM internal.prevalence_cells WHERE n_alive + n_lost > 0)
    JOIN internal.age_spans AS own USING (span_id)
    JOIN internal.strata AS part USING (stratum_id)
    JOIN internal.strata AS total
        ON total.site_id = part.site_id AND total.breakdown = part.breakdown AND total.category = part.category
        AND total.sex IN (part.sex, 'both') AND total.region IN (part.region, 'all')
    JOIN (SELECT span_id, is_total FROM internal.age_spans) AS spans ON spans.span_id = own.span_id OR spans.is_total
    WHERE NOT own.is_total AND part.sex <> 'both'
        AND (part.region <> 'all' OR NOT EXISTS (FROM internal.strata WHERE region <> 'all'))
    GROUP BY index_date, years_to, is_band, total.stratum_id, spans.span_id
) AS sums
WHERE (cells.index_date, cells.years_to, cells.is_band, cells.stratum_id, cells.span_id)
    = (sums.index_date, sums.years_to, sums.is_band, sums.stratum_id, sums.span_id);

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
    fewest_at_risk BIGINT,
    observed DOUBLE,
    observed_se DOUBLE,
    ederer2 DOUBLE,
    ederer2_se DOUBLE,
    pohar_perme DOUBLE,
    pohar_perme_se DOUBLE
);

CREATE TABLE internal.phase_dates (
    index_date DATE,
    is_counted BOOLEAN
);

CREATE TABLE internal.phase_cells (
    index_date DATE,
    duration_years INTEGER,
    stratum_id INTEGER,
    span_id SMALLINT,
    phase VARCHAR,
    persons DOUBLE,
    persons_se DOUBLE,
    persons_lower DOUBLE,
    persons_upper DOUBLE,
    fingerprint INTEGER
);

CREATE TABLE internal.annual_changes (
    duration_years INTEGER,
    from_year INTEGER,
    to_year INTEGER,
    stratum_id INTEGER,
    standard VARCHAR,
    n_points INTEGER,
    people DOUBLE,
    percent_per_year DOUBLE,
    percent_per_year_se DOUBLE,
    percent_per_year_lower DOUBLE,
    percent_per_year_upper DOUBLE
);
CREATE TABLE internal.step_records (step VARCHAR, program VARCHAR, record VARCHAR);
CREATE TABLE internal.kept_tables (name VARCHAR, columns VARCHAR, content BLOB);
CREATE TABLE internal.kept_fits (step VARCHAR, checksum VARCHAR, content BLOB);
CREATE TABLE internal.file_checksums (stamp VARCHAR, checksum VARCHAR);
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

CREATE TABLE internal.cure_figures (
    site VARCHAR,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    n_patients DOUBLE,
    cure_fraction DOUBLE,
    cure_fraction_se DOUBLE,
    cure_fraction_lower DOUBLE,
    cure_fraction_upper DOUBLE,
    years_to_cure DOUBLE,
    years_to_cure_se DOUBLE,
    years_to_cure_lower DOUBLE,
    years_to_cure_upper DOUBLE,
    cured_share DOUBLE,
    cured_share_se DOUBLE,
    cured_share_lower DOUBLE,
    cured_share_upper DOUBLE
);

CREATE TABLE internal.childhood_persons (
    index_date DATE,
    site VARCHAR,
    sex VARCHAR,
    area VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    n_registered DOUBLE,
    persons DOUBLE,
    persons_se DOUBLE,
    persons_lower DOUBLE,
    persons_upper DOUBLE,
    fingerprint INTEGER
);
