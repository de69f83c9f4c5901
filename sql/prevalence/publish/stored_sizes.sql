-- How many labels each axis of the stored counts has, with its total.
CREATE OR REPLACE TEMP VIEW stored_sizes AS
SELECT count(DISTINCT sex) AS n_sexes, count(DISTINCT region) AS n_regions,
    (SELECT count(*) FROM internal.sites) AS n_sites,
    (SELECT count(*) FROM internal.age_spans WHERE is_published) AS n_ages,
    (SELECT count(DISTINCT index_date) FROM internal.windows) AS n_dates,
    (SELECT count(*) FROM internal.windows) AS n_windows,
    (
        SELECT list([breakdown, n_values::VARCHAR] ORDER BY breakdown)
        FROM (
            SELECT breakdown, count(DISTINCT category) AS n_values FROM internal.strata
            WHERE breakdown <> 'all' GROUP BY ALL
        )
    ) AS breakdowns
FROM internal.strata;
