-- Every count is stored with the sum of its people's fingerprints, which decides which way it is
-- rounded when published. Only the last 16 bits are kept, which are too few to tell who anyone is.
CREATE OR REPLACE MACRO internal.fingerprint_sum(fingerprint) AS (sum(fingerprint)::BIGINT & 65535)::INTEGER;

-- Not hash(), which may change with DuckDB's version.
CREATE TEMP MACRO text_fingerprint(text) AS (md5_number_lower(text) % 65521)::INTEGER;

-- From the id, or else from the record's own values, but never from its place in the file. The added
-- constant makes a sum of fingerprints depend on how many there are.
CREATE TEMP MACRO person_fingerprint(id, sex, region, site, born, diagnosed) AS
(40503 + CASE
    WHEN id IS NULL OR typeof(id) = 'VARCHAR' AND starts_with(id::VARCHAR, 'unknown, row ')
        THEN text_fingerprint(concat(sex, region, site, coalesce(born - DATE '1800-01-01', 0) * 1000000::BIGINT + (diagnosed - DATE '1800-01-01')))
    ELSE coalesce((try_cast(id AS BIGINT) % 65521)::INTEGER, text_fingerprint(id::VARCHAR))
END) & 65535;
