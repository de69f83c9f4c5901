
-- One row per loaded tumour, with follow-up settled per person. Each configured breakdown adds a
-- text column. Personal data: never published.
CREATE TABLE cases (
    case_id INTEGER,
    -- Searching for a way to compress ids would take a fifth of a refresh.
    person_id VARCHAR USING COMPRESSION uncompressed,
    tumour_id VARCHAR USING COMPRESSION uncompressed,
    sex VARCHAR,
    birth_date DATE,
    age_at_diagnosis SMALLINT,
    diagnosis_date DATE,
    last_contact_date DATE,
    vital_status VARCHAR,
    site VARCHAR,
    site_group VARCHAR,
    topography VARCHAR,
    morphology VARCHAR,
    region VARCHAR,
    sequence_number SMALLINT,
    death_certificate_only BOOLEAN,
    report_year SMALLINT,
    is_birth_imputed BOOLEAN,
    is_diagnosis_imputed BOOLEAN,
    is_last_contact_imputed BOOLEAN
);
COMMENT ON COLUMN cases.site IS 'ICD-10 code or label as read; from ICD-O-3, the ICD-10 code or range that it stands for.';
COMMENT ON COLUMN cases.sex IS 'male, female or unknown.';
COMMENT ON COLUMN cases.region IS 'Region of residence; unknown if blank, all if the file has no regions.';

-- Population figures as loaded, without the file's total rows, so rows add up within a year. Each
-- breakdown that the file has adds a text column.
CREATE TABLE populations (
    year INTEGER,
    sex VARCHAR,
    age INTEGER,
    age_to INTEGER,
    region VARCHAR,
    population DOUBLE
);
COMMENT ON COLUMN populations.sex IS 'male, female or unknown.';
COMMENT ON COLUMN populations.region IS 'Region of residence; all if the file has no regions.';
COMMENT ON COLUMN populations.age IS 'First age of the class; NULL for unknown age.';
COMMENT ON COLUMN populations.population IS 'People at the reference date of the year.';

-- All-cause death rates of the general population.
CREATE TABLE life_tables (
    year INTEGER,
    sex VARCHAR,
    age INTEGER,
    age_to INTEGER,
    region VARCHAR,
    rate DOUBLE
);
COMMENT ON COLUMN life_tables.sex IS 'The sex whose rate this is.';
COMMENT ON COLUMN life_tables.region IS 'Region of residence; all for the national table.';
COMMENT ON COLUMN life_tables.age IS 'First age of the class.';
COMMENT ON COLUMN life_tables.rate IS 'Deaths per person-year; probabilities are converted on loading.';

-- The site groups in use and what each holds.
CREATE TABLE site_groups (
    site VARCHAR,
    codes VARCHAR,
    sex VARCHAR,
    is_total BOOLEAN
);
COMMENT ON COLUMN site_groups.site IS 'Name of the group.';
COMMENT ON COLUMN site_groups.is_total IS 'True if the group holds other groups.';
COMMENT ON COLUMN site_groups.sex IS 'The only sex that has this site; NULL if both do.';

-- The regions, the areas they belong to, and when each registry began.
CREATE TABLE regions (
    region VARCHAR,
    area VARCHAR,
    first_year INTEGER
);
COMMENT ON COLUMN regions.region IS 'Name of the region.';
COMMENT ON COLUMN regions.area IS 'The group of regions within which national estimates are scaled.';

-- Age weights of the standard populations, built in and the project's own.
CREATE TABLE standard_populations (
    standard VARCHAR,
    age_from INTEGER,
    age_to INTEGER,
    weight DOUBLE
);
COMMENT ON COLUMN standard_populations.standard IS 'Name of the standard.';
COMMENT ON COLUMN standard_populations.age_from IS 'First age of the class.';
COMMENT ON COLUMN standard_populations.weight IS 'Weight as published; divide by the sum for the share.';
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

-- Quality checks on the case file, by site, region and year of diagnosis. Only findings have a
-- row. It covers loaded and rejected rows, but not excluded ones.
CREATE TABLE data_quality (
    check_name VARCHAR,
    site VARCHAR,
    region VARCHAR,
    year INTEGER,
    n BIGINT,
    n_checked BIGINT,
    share DOUBLE
);
COMMENT ON COLUMN data_quality.region IS 'Region of residence; unknown if blank, all if the file has no regions.';
COMMENT ON COLUMN data_quality.year IS 'Year of diagnosis.';
COMMENT ON COLUMN data_quality.site IS 'The narrowest site group, so rows add up.';
COMMENT ON COLUMN data_quality.n IS 'Rows that the check found.';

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
    n_warnings INTEGER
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

-- One row: the settings that SQL needs.
CREATE TABLE internal.settings (
    first_year INTEGER,
    last_year INTEGER,
    follow_up_end DATE,
    is_presumed_alive BOOLEAN,
    confidence DOUBLE,
    normal_quantile DOUBLE,  -- 1.96 for 95%
    is_tiwari BOOLEAN,
    site_rule VARCHAR,
    all_sites_rule VARCHAR,
    population_time DOUBLE  -- where in its year a population figure stands: 0, 0.5 or 1
);

CREATE TABLE internal.sites (site_id SMALLINT, site VARCHAR, sex VARCHAR, is_total BOOLEAN);

-- A tumour belongs to a set of groups, such as colon, colorectum and all. Counting by set and
-- spreading the counts afterwards spares a row per group. The set of one group has that group's id.
CREATE TABLE internal.site_sets (site_set SMALLINT, site_id SMALLINT);

-- Each combination of sex, region and breakdown categories found among the cases.
CREATE TABLE internal.profiles (
    profile_id INTEGER,
    sex VARCHAR,
    region VARCHAR,
    first_year INTEGER  -- of the region's registry
);

-- A profile's category in each breakdown, and 'all', 'all'.
CREATE TABLE internal.profile_categories (profile_id INTEGER, breakdown VARCHAR, category VARCHAR);

-- Each published combination of sex, region and category, totals included.
CREATE TABLE internal.subgroups (
    subgroup_id INTEGER,
    sex VARCHAR,
    region VARCHAR,
    breakdown VARCHAR,
    category VARCHAR,
    is_total BOOLEAN,
    first_year INTEGER,  -- of the oldest registry in it
    last_start INTEGER   -- of the youngest; 9999 if a region has none
);

-- The subgroups that a profile counts in. Every total over sex or region is a sum through this.
CREATE TABLE internal.subgroup_profiles (subgroup_id INTEGER, profile_id INTEGER, first_year INTEGER);

-- Each published site and subgroup.
CREATE TABLE internal.strata (
    stratum_id INTEGER,
    site_id SMALLINT,
    subgroup_id INTEGER,
    denominator_id INTEGER,  -- the subgroup whose population it uses
    site VARCHAR,
    sex VARCHAR,
    region VARCHAR,
    breakdown VARCHAR,
    category VARCHAR,
    is_total BOOLEAN,
    first_year INTEGER,
    last_start INTEGER
);

-- The age groups, and the unpublished spans that the standard populations need.
CREATE TABLE internal.age_spans (
    span_id SMALLINT,
    age_group VARCHAR,
    age_from INTEGER,
    age_to INTEGER,
    is_total BOOLEAN,
    is_published BOOLEAN
);

-- Each year of age in its class: the finest division that any span needs. Unknown age is -1.
CREATE TABLE internal.ages (age SMALLINT, age_class SMALLINT);

CREATE TABLE internal.span_classes (span_id SMALLINT, age_class SMALLINT);

-- The configured standards' shares, merged where the population is coarser.
CREATE TABLE internal.standard_shares (standard VARCHAR, span_id SMALLINT, share DOUBLE);

-- Each sex, region and category that has or should have population figures.
CREATE TABLE internal.population_series (
    series_id INTEGER,
    sex VARCHAR,
    region VARCHAR,
    breakdown VARCHAR,
    category VARCHAR,
    first_year INTEGER  -- NULL: no registry there
);

-- The figures, in the age classes that all years share. A series without any has NULLs.
CREATE TABLE internal.population_points (
    series_id INTEGER,
    age SMALLINT,
    time DOUBLE,
    population DOUBLE
);

CREATE TABLE internal.subgroup_series (subgroup_id INTEGER, series_id INTEGER, first_year INTEGER);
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
    has_unseen_earlier BOOLEAN  -- its sequence number shows a tumour that the file lacks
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
    survival_at_contact DOUBLE
);

-- Kaplan-Meier curves end to end, a row per day, so that a look-up is a join by equality.
CREATE TABLE internal.survival_curves (position BIGINT, survival DOUBLE);

-- The configured dates and durations that the registry covers.
CREATE TABLE internal.windows (index_date DATE, duration_years INTEGER);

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
    persons_upper DOUBLE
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
-- Prevalent persons from [complete_prevalence] prevalence, without the file's totals over sex or
-- age. sex is male, female or unknown. age_to is the first age after the class, and NULL in an open
-- one; age_from is NULL for unknown age. Every site and sex has the same classes.
CREATE TABLE internal.given_counts (
    site VARCHAR,
    sex VARCHAR,
    age_from INTEGER,
    age_to INTEGER,
    persons DOUBLE,
    population DOUBLE
);
-- The flexible models as counting needs them: a row per model and profile that has lost cases.
-- With x = ln years, ln H = level + age_effect * age + slope * x + Σ cube_weights * (x - knots)₊³.
CREATE TABLE internal.lost_models (
    site_id SMALLINT,
    profile_id INTEGER,
    first_date DATE,         -- it serves the dates that lie nearer to its own than to another model's
    final_date DATE,
    cohort_years INTEGER,    -- and the tumours diagnosed within so many years of them
    longest_days INTEGER,    -- of follow-up in the fit
    level DOUBLE,
    age_effect DOUBLE,
    ageless_level DOUBLE,    -- stands for the first two terms where age is unknown
    slope DOUBLE,
    knots DOUBLE[],
    cube_weights DOUBLE[]
);

-- Kaplan-Meier and fitted survival of the cases that each flexible model was fitted on.
CREATE TABLE internal.survival_cells (
    model_id INTEGER,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    years DOUBLE,
    n_at_risk BIGINT,
    deaths BIGINT,
    observed DOUBLE,
    observed_se DOUBLE,
    fitted DOUBLE
);
-- The regions of `prevalence` that national estimates start from, each with its area. Without named
-- areas, the only row is all, all.
CREATE TABLE internal.area_regions (
    region VARCHAR,
    area VARCHAR,
    first_year INTEGER,  -- of the oldest registry in the region; 9999 if it has none
    last_start INTEGER   -- of the youngest
);

-- The whole population of each area and of the country, and how much of it a window covers.
CREATE TABLE internal.area_populations (
    index_date DATE,
    duration_years INTEGER,
    area VARCHAR,
    sex VARCHAR,
    span_id SMALLINT,
    has_registry BOOLEAN,  -- that spans the window
    population DOUBLE,
    coverage DOUBLE,
    scale DOUBLE  -- from the covered regions' count to the area's; NULL if it cannot be known
);
-- The rows of the projection views, totals included.
CREATE TABLE internal.projections (
    quantity VARCHAR,  -- incidence, prevalence or backtest
    year INTEGER,
    duration_years INTEGER,
    years_ahead INTEGER,  -- of the last year of the data used
    site VARCHAR,
    sex VARCHAR,
    area VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    is_total BOOLEAN,
    model VARCHAR,
    population DOUBLE,
    estimate DOUBLE,
    se DOUBLE,
    lower_limit DOUBLE,
    upper_limit DOUBLE
);
-- Every loaded tumour once, death-certificate cases included. A combination without any has no row.
-- To reach the strata, join site_sets on site_set, subgroup_profiles on profile_id (where its
-- first_year has been reached), and ages and span_classes on age.
CREATE TABLE internal.incidence_counts (
    year SMALLINT,       -- of diagnosis
    site_set SMALLINT,
    profile_id INTEGER,  -- sex, region and every breakdown's category
    age SMALLINT,        -- completed years at diagnosis; -1 if unknown
    cases INTEGER
);

-- The mid-year population of each series, in every registry year, with or without cases. Each
-- breakdown has its own series and spans overlap. internal.period_person_years adds them up to one
-- row per denominator and span, which sites and unsplit categories share: join it after summing cases.
CREATE TABLE internal.person_years (
    year SMALLINT,
    series_id INTEGER,
    span_id SMALLINT,
    person_years DOUBLE,  -- NULL if there is no figure within a year
    is_one_sided BOOLEAN  -- taken from the nearest figure, or missing
);

CREATE TABLE internal.yearly_rates (
    year INTEGER,
    stratum_id INTEGER,
    standard VARCHAR,
    cases BIGINT,
    person_years DOUBLE,
    coverage DOUBLE,
    per_100k DOUBLE,
    per_100k_se DOUBLE,
    per_100k_lower DOUBLE,
    per_100k_upper DOUBLE
);
CREATE TABLE internal.delay_factors (
    factor_id INTEGER,
    year INTEGER,
    site VARCHAR,
    sex VARCHAR,
    age_group VARCHAR,
    age_from INTEGER,
    region VARCHAR,
    breakdown VARCHAR,
    category VARCHAR,
    factor DOUBLE,
    factor_se DOUBLE,
    model_id INTEGER
);

-- Which rows of internal.incidence_counts take which factor. Those whose factor is a constant 1
-- have no row, and those without a factor have the factor_id -1.
CREATE TABLE internal.delay_clusters (
    year SMALLINT,
    site_set SMALLINT,
    profile_id INTEGER,
    age_from SMALLINT,
    age_to SMALLINT,
    factor_id INTEGER
);

-- A factor's derivatives times a square root of its model's covariance: how far it moves with each
-- of the model's independent components of error. The all-sites model is fitted to the same cases
-- as the sites' own, and shared rows hold their factors' covariance with its components.
CREATE TABLE internal.delay_loadings (
    factor_id INTEGER,
    component BIGINT,
    loading DOUBLE,
    is_shared BOOLEAN
);

CREATE TABLE internal.adjusted_rates (
    year INTEGER,
    stratum_id INTEGER,
    standard VARCHAR,
    cases BIGINT,
    adjusted_cases DOUBLE,
    person_years DOUBLE,
    coverage DOUBLE,
    per_100k DOUBLE,
    per_100k_se DOUBLE,
    per_100k_se_approximate DOUBLE,
    per_100k_lower DOUBLE,
    per_100k_upper DOUBLE
);

CREATE TABLE internal.adjusted_prevalence (
    index_date DATE,
    duration_years INTEGER,
    stratum_id INTEGER,
    span_id SMALLINT,
    persons DOUBLE,
    persons_se DOUBLE,
    persons_lower DOUBLE,
    persons_upper DOUBLE,
    population DOUBLE,
    coverage DOUBLE
);
