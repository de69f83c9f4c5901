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
