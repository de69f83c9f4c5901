-- The life tables, numbered.
CREATE TEMP TABLE net_life_tables AS
SELECT (row_number() OVER (ORDER BY sex, region))::INTEGER AS table_id, sex, region
FROM (
    SELECT sex, region FROM life_tables WHERE sex IN ('male', 'female')
    UNION FROM (VALUES ('male', 'all'), ('female', 'all'))
);

-- The life table of each profile: its region's own, or else that of all regions. Nobody could give
-- one for unknown sex, nor for unknown region where all tables are regional.
CREATE TEMP TABLE net_profiles AS
SELECT profile_id, profiles.region, first_year,
    CASE WHEN profiles.region <> 'unknown' OR own.table_id IS NOT NULL
        OR EXISTS (FROM life_tables WHERE life_tables.region = 'all')
    THEN coalesce(own.table_id, whole.table_id) END AS table_id
FROM internal.profiles
LEFT JOIN net_life_tables AS own ON own.sex = profiles.sex AND own.region = profiles.region
LEFT JOIN net_life_tables AS whole ON whole.sex = profiles.sex AND whole.region = 'all';

-- The regions that take the table of all regions, though others have their own.
CREATE TEMP VIEW net_regions_on_national AS
SELECT DISTINCT net_profiles.region
FROM net_profiles JOIN net_life_tables USING (table_id)
WHERE net_life_tables.region = 'all' AND net_profiles.region NOT IN ('all', 'unknown')
    AND EXISTS (FROM life_tables WHERE life_tables.region <> 'all')
    AND EXISTS (FROM life_tables WHERE life_tables.region = 'all')
ORDER BY ALL;

-- The cells of the life table that people can pass through in each year of follow-up: the one in
-- which they start it, and those after a birthday, a new year, or both. `path_id` is a case's
-- `start_id` plus the years completed. The last year of follow-up stands for any later one.
CREATE TEMP TABLE net_path_cells AS
WITH years AS (
    SELECT *, unnest(range(least(n_days // internal.days_per_year() + 1, getvariable('net_years'))::INTEGER)) AS completed
    FROM (
        SELECT start_id, table_id, age, diagnosis_year, max(exit_date - diagnosis_date) AS n_days,
            year(max(exit_date)) AS last_seen
        FROM net_cases GROUP BY ALL
    )
),
cells AS (
    SELECT start_id, (start_id + completed)::INTEGER AS path_id, birthdays, new_years, table_id, last_seen,
        (age + completed + birthdays)::INTEGER AS age,
        least(diagnosis_year + completed + new_years, greatest(year(follow_up_end), diagnosis_year))::INTEGER AS year
    FROM years, (VALUES (0, 0), (1, 0), (0, 1), (1, 1)) AS steps (birthdays, new_years), internal.settings
)
FROM cells JOIN net_life_tables USING (table_id) LEFT JOIN life_rates USING (sex, region, age, year);

-- Those four rates side by side, and each summed from diagnosis to the middle of the year. A gap is
-- NaN, which unlike NULL spoils every sum that it enters.
CREATE TEMP TABLE net_paths AS
WITH rates AS (
    SELECT start_id, path_id,
        coalesce(max(rate) FILTER (birthdays = 0 AND new_years = 0), 'NaN') AS at_first,
        coalesce(max(rate) FILTER (birthdays = 1 AND new_years = 0), 'NaN') AS older,
        coalesce(max(rate) FILTER (birthdays = 0 AND new_years = 1), 'NaN') AS later,
        coalesce(max(rate) FILTER (birthdays = 1 AND new_years = 1), 'NaN') AS at_last
    FROM (SELECT * REPLACE (summable(rate) AS rate) FROM net_path_cells)
    GROUP BY ALL
)
SELECT * EXCLUDE (start_id),
    sum(at_first) OVER so_far - at_first / 2 AS at_first_sum,
    sum(older) OVER so_far - older / 2 AS older_sum,
    sum(later) OVER so_far - later / 2 AS later_sum,
    sum(at_last) OVER so_far - at_last / 2 AS at_last_sum
FROM rates
WINDOW so_far AS (PARTITION BY start_id ORDER BY path_id ROWS UNBOUNDED PRECEDING);

-- The rates that follow-up needs and the life table lacks, and whether another year stood in.
CREATE TEMP VIEW net_life_table_gaps AS
SELECT sex, region, rate IS NOT NULL AS is_filled, list(DISTINCT year), list(DISTINCT age)
FROM net_path_cells
WHERE source_year IS DISTINCT FROM year AND (year <= last_seen OR rate IS NULL)
GROUP BY ALL
ORDER BY ALL;

-- The widest age class in use, and the youngest start of an open one.
CREATE TEMP VIEW net_life_table_classes AS
SELECT coalesce(max(width), 1), min(open_from) FROM net_path_cells WHERE year <= last_seen;
