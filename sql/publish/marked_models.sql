-- Without the knots, which are single people's times of death.
CREATE OR REPLACE TEMP VIEW marked_models AS
SELECT models.* EXCLUDE (knots) REPLACE (masked AS status), is_small_count(n) AS is_hidden
FROM models LEFT JOIN masked_texts ON text = status;
