-- Today's headlines beside a release's, the estimate first. What only one has is NULL in the other.
CREATE OR REPLACE TEMP VIEW release_changes AS
WITH both_days AS (
    SELECT measure, index_date, duration_years, site, region, persons, per_100k
    FROM internal.headlines WHERE NOT is_previous
    UNION ALL BY NAME
    SELECT measure, index_date, duration_years, site, region,
        persons AS released_persons, per_100k AS released_per_100k
    FROM released_headlines
)
SELECT measure, index_date, duration_years, site, region,
    max(released_persons) AS released_persons, max(persons) AS persons,
    max(persons) / nullif(max(released_persons), 0) - 1 AS persons_change,
    max(released_per_100k) AS released_per_100k, max(per_100k) AS per_100k
FROM both_days
GROUP BY measure, index_date, duration_years, site, region
ORDER BY measure <> 'estimated_prevalence', measure <> 'prevalence', measure, site <> 'all', site,
    region <> 'all', region, index_date, duration_years NULLS LAST;
