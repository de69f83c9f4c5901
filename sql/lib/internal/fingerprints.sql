-- Every count is stored with the sum of its people's fingerprints, which decides which way it is
-- rounded when published. Only the last 16 bits are kept, which are too few to tell who anyone is.
CREATE OR REPLACE MACRO internal.fingerprint_sum(fingerprint) AS (sum(fingerprint)::BIGINT & 65535)::INTEGER;

-- Not hash(), which may change with DuckDB's version.
CREATE TEMP MACRO text_fingerprint(text) AS (md5_number_lower(text) % 65521)::INTEGER;

-- Up to 16 bytes, read as one number, modulo 65521. This takes a tenth of the time of MD5. The number
-- is split, since division is slow at 128 bits: 2 ** 64 leaves 50625.
CREATE TEMP MACRO short_text_fingerprint(text) AS (
    (
        (encode(text)::BIT::UHUGEINT >> 64)::UBIGINT % 65521 * 50625
        + (encode(text)::BIT::UHUGEINT & 18446744073709551615::UHUGEINT)::UBIGINT % 65521
    ) % 65521
)::INTEGER;

-- NULL where the id stands in for a missing one. Only text that sorts before ':' can be a number, and a
-- cast that fails is slow.
CREATE TEMP MACRO fingerprint_of_id(id) AS
CASE WHEN typeof(id) = 'VARCHAR' AND starts_with(id::VARCHAR, 'unknown, row ') THEN NULL ELSE coalesce(
    CASE WHEN typeof(id) <> 'VARCHAR' OR id::VARCHAR < ':' THEN (try_cast(id AS BIGINT) % 65521)::INTEGER END,
    CASE WHEN strlen(id::VARCHAR) BETWEEN 1 AND 16 THEN short_text_fingerprint(id::VARCHAR) END,
    text_fingerprint(id::VARCHAR)
) END;

-- From the id's, or else from the record's own values, but never from its place in the file. The added
-- constant makes a sum of fingerprints depend on how many there are.
CREATE TEMP MACRO person_fingerprint(of_id, sex, region, site, born, diagnosed) AS
(40503 + coalesce(
    of_id,
    text_fingerprint(concat(sex, region, site, coalesce(born - DATE '1800-01-01', 0) * 1000000::BIGINT + (diagnosed - DATE '1800-01-01')))
)) & 65535;
