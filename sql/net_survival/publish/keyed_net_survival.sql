-- The same people have the same counts and observed survival under any labels and method, and so get
-- the same draw. `at_risk` is about how many were at risk when the deaths happened.
CREATE OR REPLACE TEMP VIEW keyed_net_survival AS
SELECT *, text_fingerprint(concat_ws('|', n, deaths, round(observed, 6))) AS fingerprint,
    greatest(fewest_at_risk, least(n, round(sqrt(deaths) * survival / nullif(survival_se, 0)))) AS at_risk
FROM internal.net_survival_rows;
