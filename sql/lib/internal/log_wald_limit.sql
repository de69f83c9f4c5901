-- A Wald limit on the log scale: the lower for a negative z, the upper for a positive one. It is
-- NULL for an estimate of 0, for which each analysis has its own rule, and where it would overflow.
CREATE OR REPLACE MACRO internal.log_wald_limit(estimate, se, z) AS
CASE WHEN z * se < 500 * estimate AND estimate > 0 THEN estimate * exp(z * se / estimate) END;
