-- One site's tumours diagnosed in a span of dates. Odd groups are of unknown age. The order is fixed
-- so that a fit has the same digits whatever the order of the file.
CREATE TEMP MACRO flexible_records(wanted_site, after_ymd, until_ymd) AS TABLE
SELECT (2 * sex_and_region + (age_days IS NULL)::INTEGER)::INTEGER AS "group", diagnosis_ymd, days, died,
    coalesce(age_days, 0) AS age_days,
    coalesce((diagnosis_ymd - birth_ymd) // 10000, -1)::SMALLINT AS age
FROM survival_records JOIN profile_groups USING (profile_id)
WHERE site_set IN (SELECT site_set FROM internal.site_sets WHERE site_id = wanted_site)
    AND diagnosis_ymd > after_ymd AND diagnosis_ymd <= until_ymd
ORDER BY ALL;
