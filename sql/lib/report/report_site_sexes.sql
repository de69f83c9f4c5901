-- The sex whose figures stand for each site. Where a few men hide the total of both sexes, as of
-- breast cancer, the report shows the women throughout.
CREATE TEMP TABLE report_site_sexes AS
WITH totals AS (FROM shown_totals),
stand_ins AS (
    SELECT site, arg_max(sex, (n, sex)) AS sex
    FROM totals SEMI JOIN (FROM totals WHERE sex = 'both' AND is_hidden) USING (site, period)
    WHERE n > 0 AND sex IN ('female', 'male')
    GROUP BY site
),
-- Only if that shows more.
tallies AS (SELECT site, sex, count(*) FILTER (is_hidden) AS n_hidden FROM totals GROUP BY ALL),
chosen AS (
    SELECT site, sex FROM stand_ins JOIN tallies AS own USING (site, sex)
    WHERE n_hidden < (SELECT n_hidden FROM tallies WHERE tallies.site = own.site AND tallies.sex = 'both')
)
SELECT site, coalesce(chosen.sex, total_sex) AS sex, chosen.sex IS NOT NULL AS is_one_sex_only
FROM site_groups LEFT JOIN chosen USING (site) CROSS JOIN report_scope;

CREATE TEMP MACRO stands_for_site(of_site, of_sex) AS
(of_site, of_sex) IN (SELECT (sexes.site, sexes.sex) FROM report_site_sexes AS sexes);
