-- The main duration and the longest, now and at the horizon, unless the estimate is just the count.
CREATE TEMP VIEW report_parts AS
WITH totals AS (
    SELECT report_figures.*, coalesce(duration_years, 1000) AS reach, last_date, main_duration
    FROM report_figures, report_scope
    WHERE stands_for_site(site, sex) AND age_group = 'all' AND (index_date = last_date OR is_projected)
),
shown AS (
    FROM totals
    WHERE (reach = main_duration OR reach = (SELECT max(reach) FROM totals))
        AND (index_date = last_date OR index_date = (SELECT max(index_date) FROM totals))
)
FROM shown
WHERE EXISTS (FROM shown WHERE is_estimated)
ORDER BY index_date, reach;
