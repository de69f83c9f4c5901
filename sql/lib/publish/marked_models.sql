-- Without the knots, which are single people's times of death, and without n, a total of counts that
-- incidence_rates may hide.
CREATE OR REPLACE TEMP VIEW marked_models AS
SELECT models.* EXCLUDE (knots, n) REPLACE (masked AS status) FROM models LEFT JOIN masked_texts ON text = status;
