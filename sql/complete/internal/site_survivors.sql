-- The people behind one site's first_survivor_counts, for resampling.
CREATE TEMP MACRO site_survivors(on_date, wanted_site) AS TABLE
SELECT case_id, sex, age, weight
FROM first_survivors(on_date)
WHERE site_set IN (SELECT site_set FROM internal.site_sets WHERE site_id = wanted_site)
    AND NOT (wanted_site = 0 AND has_unseen_earlier)
ORDER BY case_id;
