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
    all_sites_rule VARCHAR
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
