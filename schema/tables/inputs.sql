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

-- One row, if there is a population: where in its year a figure stands, as 0, 0.5 or 1.
CREATE TABLE internal.population_reference (population_time DOUBLE);

-- How the first input that had a region, area, site or category spelt it. Later inputs follow that.
CREATE TABLE internal.spellings (input VARCHAR, column_name VARCHAR, key VARCHAR, spelling VARCHAR);
