-- The warnings, with small counts masked.
CREATE OR REPLACE TEMP VIEW marked_warnings AS
SELECT warnings.* REPLACE (masked AS message) FROM warnings LEFT JOIN masked_texts ON text = message;
