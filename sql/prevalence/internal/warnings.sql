-- Per site, the lost cases whose weight on a configured date rests on the flat end of their
-- Kaplan-Meier curve, or on a flexible model more than a year past its longest follow-up.
CREATE TEMP VIEW lost_past_curve_end AS
SELECT longest_days IS NOT NULL AS is_flexible, site, count(DISTINCT case_id) AS n_cases
FROM (SELECT index_date, max(duration_years) AS longest FROM internal.windows GROUP BY index_date)
JOIN (
    -- Most curves outlast the last date, and their cases need not meet every date.
    FROM internal.lost_episodes
    WHERE (SELECT max(index_date) FROM internal.windows) - diagnosis_date > curve_last_day
        OR EXISTS (FROM internal.lost_models)
) AS lost
    ON alive_until < index_date AND diagnosis_ymd > internal.years_before(internal.ymd(index_date), longest)
JOIN internal.sites USING (site_id)
LEFT JOIN internal.lost_models AS fitted
    ON fitted.site_id = lost.site_id AND fitted.profile_id = lost.profile_id
    AND index_date >= first_date AND index_date <= final_date
WHERE index_date - diagnosis_date > coalesce(longest_days + 365, curve_last_day)
GROUP BY ALL
ORDER BY ALL;

-- Sites where the lost make up over half of a total, on some date. The Poisson limits then cover too rarely.
CREATE TEMP VIEW mostly_lost_sites AS
SELECT DISTINCT site
FROM prevalence
WHERE sex = 'both' AND region = 'all' AND breakdown = 'all' AND age_group = 'all' AND n_lost_alive > persons / 2
ORDER BY site;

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
