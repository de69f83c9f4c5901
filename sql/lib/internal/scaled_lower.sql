-- The lower limit of `persons`, a sum of scaled counts that add up to `counted`; see scaled_upper.
CREATE OR REPLACE MACRO internal.scaled_lower(counted, persons, se, confidence, z) AS
CASE
    WHEN counted >= 1 THEN internal.log_wald_limit(persons, se, -z)
    WHEN counted > 0 THEN persons / counted * internal.gamma_quantile((1 - confidence) / 2, counted)
    ELSE 0 * persons
END;
