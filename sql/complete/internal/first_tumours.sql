-- What the completeness models are fitted on: each person's first tumour of a site, in the regions
-- covered since first_year. For all sites, it leaves out people whose sequence number shows an
-- earlier tumour, since the index already stands for them.
CREATE TEMP MACRO first_tumours(wanted_site) AS TABLE
SELECT case_id, sex, region, birth_ymd, diagnosis_ymd, diagnosis_date, age_days, died,
    (alive_until - diagnosis_date + died::INTEGER)::INTEGER AS days
FROM internal.episodes JOIN internal.profiles USING (profile_id)
WHERE site_set IN (SELECT site_set FROM internal.site_sets WHERE site_id = wanted_site)
    AND previous_ymd = 0
    AND first_year = (SELECT settings.first_year FROM internal.settings)
    AND NOT (wanted_site = 0 AND has_unseen_earlier);
