-- The rows of internal.strata. A one-sex site uses that sex's population in its `both` rows, and has
-- rows for another sex only if it has such cases. A breakdown that the population lacks uses the whole.
CREATE TEMP VIEW all_strata AS
WITH site_sexes AS (
    SELECT DISTINCT site_id, sex
    FROM case_combinations JOIN internal.site_sets USING (site_set)
),
wanted AS (
    SELECT site_id, site, subgroups.* REPLACE (subgroups.is_total OR sites.is_total AS is_total),
        CASE WHEN subgroups.sex = 'both' THEN coalesce(sites.sex, 'both') ELSE subgroups.sex END AS population_sex,
        breakdown IN (SELECT breakdown FROM internal.population_series) AS is_split
    FROM internal.sites, internal.subgroups
    WHERE sites.sex IS NULL OR subgroups.sex IN (sites.sex, 'both')
        OR EXISTS (FROM site_sexes WHERE site_sexes.site_id = sites.site_id AND site_sexes.sex = subgroups.sex)
)
SELECT row_number() OVER (ORDER BY site_id, wanted.subgroup_id) AS stratum_id,
    wanted.* EXCLUDE (population_sex, is_split),
    denominators.subgroup_id AS denominator_id
FROM wanted
JOIN internal.subgroups AS denominators
    ON denominators.sex = population_sex AND denominators.region = wanted.region
    AND denominators.breakdown = CASE WHEN is_split THEN wanted.breakdown ELSE 'all' END
    AND denominators.category = CASE WHEN is_split THEN wanted.category ELSE 'all' END;
