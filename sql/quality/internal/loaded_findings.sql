-- What single loaded rows show, by site, region and year. Each count is named for its check.
CREATE TEMP TABLE loaded_findings AS
SELECT site_group, region, year(diagnosis_date) AS year,
    count(*) AS n_checked,
    count(*) FILTER (
        sex <> 'unknown' AND sex <> coalesce(only_sex, CASE
            -- The rarer genital sites have no group of their own.
            WHEN site BETWEEN 'C51' AND 'C589' THEN 'female'
            WHEN site BETWEEN 'C60' AND 'C639' THEN 'male'
        END)
    ) AS sex_against_site,
    count(*) FILTER (age_at_diagnosis >= 105) AS implausible_age_at_diagnosis,
    count(*) FILTER (last_contact_date - birth_date >= 40178 AND vital_status <> 'dead')  -- 110 years
        AS implausible_age_alive,
    count(*) FILTER (death_certificate_only) AS death_certificate_only,
    count(*) FILTER (vital_status = 'lost') AS lost,
    count(*) FILTER (is_birth_imputed) AS imputed_birth,
    count(*) FILTER (is_diagnosis_imputed) AS imputed_diagnosis,
    count(*) FILTER (is_last_contact_imputed) AS imputed_last_contact,
    count(*) FILTER (birth_date IS NULL) AS unknown_age,
    count(*) FILTER (sex = 'unknown') AS unknown_sex
FROM cases
LEFT JOIN (SELECT site AS site_group, sex AS only_sex FROM site_groups WHERE sex IS NOT NULL)
    USING (site_group)
GROUP BY ALL;
