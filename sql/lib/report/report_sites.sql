-- The sites that have figures: `all`, then the largest. Order uses published figures only.
CREATE TEMP VIEW report_sites AS
WITH sizes AS (
    SELECT site, persons FROM report_durations, report_scope WHERE duration_years = main_duration
    UNION ALL
    SELECT site, persons FROM report_complete, report_scope
    WHERE main_duration IS NULL AND sex = total_sex AND age_group = 'all'
)
SELECT site, codes, coalesce(sex, total_sex) AS sex, is_total
FROM site_groups LEFT JOIN sizes USING (site) CROSS JOIN report_scope
ORDER BY site <> 'all', persons DESC NULLS LAST, site;
