-- One row: the date, duration and sex that the report leads with. Where all cases are of one sex,
-- `both` would divide them by the whole population, so that sex stands for the total.
CREATE TEMP TABLE report_scope AS
WITH sexes AS (SELECT sex FROM internal.profiles UNION SELECT sex FROM internal.given_counts),
main_window AS (
    FROM internal.windows ORDER BY index_date DESC, abs(duration_years - 5), duration_years DESC LIMIT 1
)
SELECT coalesce((SELECT index_date FROM main_window), complete_date) AS last_date,
    complete_date,
    (SELECT duration_years FROM main_window) AS main_duration,
    (SELECT CASE WHEN count(*) = 1 AND min(sex) <> 'unknown' THEN min(sex) ELSE 'both' END FROM sexes) AS total_sex
FROM (SELECT max(index_date) AS complete_date FROM internal.complete_cells);
