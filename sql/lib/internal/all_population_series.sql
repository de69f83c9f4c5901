-- The rows of internal.population_series: those with figures, and those that should have some because
-- cases or the regions file name them. Without the latter, a total could silently lack a part.
CREATE TEMP VIEW all_population_series AS
WITH given AS (SELECT DISTINCT sex, region, breakdown, category FROM population_figures),
expected AS (
    SELECT sex,
        CASE WHEN EXISTS (FROM given WHERE given.region <> 'all') THEN region ELSE 'all' END AS region,
        breakdown, category
    FROM internal.profiles JOIN internal.profile_categories USING (profile_id)
    WHERE breakdown IN (SELECT breakdown FROM given) AND sex <> 'unknown' AND category <> 'unknown'
        AND NOT (region IN ('unknown', 'all') AND EXISTS (FROM given WHERE given.region <> 'all'))
    UNION
    SELECT DISTINCT sex, regions.region, 'all', 'all'
    FROM given, regions
    WHERE given.region <> 'all' AND sex <> 'unknown'
),
series AS (FROM given UNION FROM expected)
SELECT row_number() OVER (ORDER BY sex, region, breakdown, category) AS series_id, *
FROM with_registry_start('series');
