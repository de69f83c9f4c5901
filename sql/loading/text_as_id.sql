-- An id without padding; NULL if blank. Leading zeros count.
CREATE TEMP MACRO text_as_id(id) AS nullif(trim(id::VARCHAR), '');
