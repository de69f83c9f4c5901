-- One row: the date, duration and sex that the report leads with. Where all cases are of one sex,
-- `both` would divide them by the whole population, so that sex stands for the total.
CREATE TEMP TABLE report_scope AS
WITH sexes AS (SELECT sex FROM internal.profiles UNION SELECT sex FROM internal.given_counts)
SELECT (SELECT last_date FROM leading_scope) AS last_date,
    (SELECT main_duration FROM leading_scope) AS main_duration,
    (SELECT CASE WHEN count(*) = 1 AND min(sex) <> 'unknown' THEN min(sex) ELSE 'both' END FROM sexes) AS total_sex;
