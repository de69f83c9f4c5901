-- The subgroups that have a population of 0 in some span of ages, or no figures of their own.
CREATE TEMP VIEW subgroups_without_people AS
WITH empty_series AS (
    SELECT series_id
    FROM internal.population_points JOIN internal.ages USING (age)
    WHERE age >= 0
    GROUP BY series_id, time, age_class
    HAVING sum(population) = 0
)
SELECT DISTINCT concat_ws(' ', nullif(sex, 'both'), nullif(region, 'all'), nullif(category, 'all')) AS name
FROM internal.subgroups
WHERE subgroup_id IN (SELECT denominator_id FROM internal.strata)
    AND EXISTS (FROM internal.population_series)
    AND subgroup_id NOT IN (
        SELECT subgroup_id FROM internal.subgroup_series ANTI JOIN empty_series USING (series_id)
    )
ORDER BY name;
