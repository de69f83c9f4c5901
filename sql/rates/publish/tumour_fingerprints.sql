-- The fingerprint of the tumours of each year, site, sex, region and age group. Sex and age have totals.
CREATE OR REPLACE TEMP VIEW tumour_fingerprints AS
WITH by_class AS (
    SELECT year, site_set, profile_id, age_class, internal.fingerprint_sum(fingerprint) AS fingerprint
    FROM internal.incidence_counts JOIN internal.ages USING (age)
    GROUP BY year, site_set, profile_id, age_class
)
SELECT year::INTEGER AS year, site, sexes.sex, region, age_group, fingerprint
FROM by_class
JOIN internal.site_sets USING (site_set)
JOIN internal.sites USING (site_id)
JOIN internal.profiles USING (profile_id)
JOIN (SELECT DISTINCT sex AS own_sex, unnest([sex, 'both']) AS sex FROM internal.profiles) AS sexes ON own_sex = profiles.sex
JOIN internal.span_classes USING (age_class)
JOIN internal.age_spans USING (span_id)
WHERE is_published AND first_year <= year;
