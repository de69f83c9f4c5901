-- The age groups that have nobody in them though others have, in all regions together.
CREATE TEMP VIEW net_empty_age_groups AS
WITH cells AS (
    SELECT site_id, site, sex, age_group, from_year || '-' || to_year AS span
    FROM internal.net_survival_cells JOIN internal.strata USING (stratum_id)
    WHERE region = 'all' AND breakdown = 'all'
    QUALIFY n = 0 AND max(n) OVER (PARTITION BY stratum_id, approach, from_year, to_year, years) > 0
)
SELECT site, age_group, list_sort(list(DISTINCT sex)), list_sort(list(DISTINCT span))
FROM cells
GROUP BY site_id, site, age_group
ORDER BY site_id, age_group;
