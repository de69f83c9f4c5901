-- An id without padding; NULL if blank. Leading zeros count.
--
-- Text that starts with a space sorts before '!'. Testing for that is far cheaper than trimming.
CREATE TEMP MACRO text_as_id(id) AS
CASE WHEN id::VARCHAR < '!' OR ends_with(id::VARCHAR, ' ') THEN nullif(trim(id::VARCHAR), '') ELSE id::VARCHAR END;
