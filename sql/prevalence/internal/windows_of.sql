-- A window per duration and, if wanted, the bands into which the durations split the longest.
CREATE OR REPLACE MACRO internal.windows_of(on_date, durations, with_bands) AS TABLE
WITH listed AS (SELECT unnest(durations)::INTEGER AS years_to)
SELECT (row_number() OVER (ORDER BY is_band, years_to))::SMALLINT AS window_id, *,
    internal.window_start(on_date, duration_years) AS start_year
FROM (
    SELECT years_to AS duration_years, 0 AS years_from, years_to, false AS is_band FROM listed
    UNION ALL
    SELECT max(years_to) OVER (), lag(years_to, 1, 0) OVER (ORDER BY years_to), years_to, true
    FROM listed
    WHERE with_bands
);
