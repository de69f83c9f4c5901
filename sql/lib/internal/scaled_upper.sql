-- The upper limit of `persons`, a sum of scaled counts that add up to `counted`. A Wald limit on the
-- log scale explodes for a fraction of one lost person. So below 1 it is the Poisson limit, scaled
-- as if the next case fell where it weighs most.
CREATE OR REPLACE MACRO internal.scaled_upper(counted, persons, se, largest_scale, confidence, z) AS
CASE
    WHEN counted >= 1 THEN internal.log_wald_limit(persons, se, z)
    WHEN counted > 0 THEN 0 * persons + largest_scale * internal.gamma_quantile((1 + confidence) / 2, counted + 1)
    ELSE persons - ln((1 - confidence) / 2) * largest_scale
END;
