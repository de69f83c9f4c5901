-- Each series' population by age at a time in decimal years, interpolated between the nearest
-- figures. With figures on one side only, the nearest is used if it lies within a year.
CREATE OR REPLACE MACRO internal.series_at(at_time) AS TABLE
WITH nearest AS (
    SELECT series_id, age,
        max(time) FILTER (time <= at_time) AS time_before,
        min(time) FILTER (time >= at_time) AS time_after,
        arg_max(population, time) FILTER (time <= at_time) AS before,
        arg_min(population, time) FILTER (time >= at_time) AS after
    FROM internal.population_points
    GROUP BY series_id, age
)
SELECT series_id, age,
    CASE
        WHEN time_before = time_after THEN before
        WHEN time_before < time_after
            THEN before + (after - before) * (at_time - time_before) / (time_after - time_before)
        WHEN at_time - time_before <= 1 THEN before
        WHEN time_after - at_time <= 1 THEN after
    END AS population,
    time_before IS NULL OR time_after IS NULL AS is_one_sided
FROM nearest;
