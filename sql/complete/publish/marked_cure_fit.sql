-- The curves without the numbers at risk and dying, whose differences are small counts throughout.
CREATE OR REPLACE TEMP VIEW marked_cure_fit AS
SELECT * EXCLUDE (n_at_risk, deaths), is_small_count(greatest(n_at_risk, 1)) AS is_hidden FROM cure_fit;
