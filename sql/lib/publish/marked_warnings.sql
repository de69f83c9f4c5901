-- The warnings, each written anew from its parts so that its counts are protected.
CREATE OR REPLACE TEMP VIEW marked_warnings AS
WITH shown AS (
    SELECT message, string_agg(published_part(text, n), '' ORDER BY position) AS sentence
    FROM internal.warning_parts
    GROUP BY message
)
SELECT warnings.* REPLACE (coalesce(sentence, 'Withheld, since prevdb did not write it.') AS message)
FROM warnings
LEFT JOIN shown USING (message)
ORDER BY warnings.rowid;
