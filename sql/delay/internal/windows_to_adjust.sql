-- The index dates whose windows hold a year with a factor other than a constant 1.
CREATE TEMP VIEW windows_to_adjust AS
SELECT index_date, list(duration_years ORDER BY duration_years) AS durations
FROM internal.windows
WHERE EXISTS (
    FROM (SELECT DISTINCT year FROM internal.delay_clusters)
    WHERE year BETWEEN internal.window_start(index_date, duration_years) AND year(index_date)
)
GROUP BY index_date
ORDER BY index_date;
