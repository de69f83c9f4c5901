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
