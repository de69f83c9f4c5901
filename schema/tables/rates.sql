-- Every loaded tumour once, death-certificate cases included. A combination without any has no row.
-- To reach the strata, join site_sets on site_set, subgroup_profiles on profile_id (where its
-- first_year has been reached), and ages and span_classes on age.
CREATE TABLE internal.incidence_counts (
    year SMALLINT,       -- of diagnosis
    site_set SMALLINT,
    profile_id INTEGER,  -- sex, region and every breakdown's category
    age SMALLINT,        -- completed years at diagnosis; -1 if unknown
    cases INTEGER,
    fingerprint INTEGER  -- see internal.fingerprint_sum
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
