-- Every count is stored with the sum of its people's fingerprints, which decides which way it is
-- rounded when published. Only the last 16 bits are kept, which are too few to tell who anyone is.
CREATE OR REPLACE MACRO internal.fingerprint_sum(fingerprint) AS (sum(fingerprint)::BIGINT & 65535)::INTEGER;

-- Not hash(), which may change with DuckDB's version.
CREATE TEMP MACRO text_fingerprint(text) AS (md5_number_lower(text) % 65521)::INTEGER;

-- NULL where the id stands in for a missing one. Only text that sorts before ':' can be a number, and a
-- cast that fails is slow.
CREATE TEMP MACRO fingerprint_of_id(id) AS
CASE
    WHEN typeof(id) <> 'VARCHAR' OR id::VARCHAR < ':'
        THEN coalesce((try_cast(id AS BIGINT) % 65521)::INTEGER, text_fingerprint(id::VARCHAR))
    WHEN NOT starts_with(id::VARCHAR, 'unknown, row ') THEN text_fingerprint(id::VARCHAR)
END;

-- From the id's, or else from the record's own values, but never from its place in the file. The added
-- constant makes a sum of fingerprints depend on how many there are.
CREATE TEMP MACRO person_fingerprint(of_id, sex, region, site, born, diagnosed) AS
(40503 + coalesce(
    of_id,
    text_fingerprint(concat(sex, region, site, coalesce(born - DATE '1800-01-01', 0) * 1000000::BIGINT + (diagnosed - DATE '1800-01-01')))
)) & 65535;
