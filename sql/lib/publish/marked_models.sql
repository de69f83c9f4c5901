-- Without the knots, which are single people's times of death, and without n, a total of counts that
-- incidence_rates may hide. Each status is written anew from its parts.
CREATE OR REPLACE TEMP VIEW marked_models AS
WITH shown AS (
    SELECT model_id, string_agg(published_part(text, n), '' ORDER BY position) AS sentence
    FROM internal.status_parts
    GROUP BY model_id
)
SELECT models.* EXCLUDE (knots, n) REPLACE (sentence AS status)
FROM models
LEFT JOIN shown USING (model_id)
ORDER BY model_id;
