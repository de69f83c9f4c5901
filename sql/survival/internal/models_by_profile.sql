-- The rows of internal.lost_models. `levels` has an entry per group of flexible_records.
CREATE TEMP VIEW models_by_profile AS
SELECT flexible_terms.* EXCLUDE (levels), profile_id,
    levels[2 * sex_and_region + 1] AS level,
    levels[2 * sex_and_region + 2] AS ageless_level
FROM flexible_terms
JOIN (SELECT DISTINCT site_id, profile_id FROM internal.lost_episodes) USING (site_id)
JOIN profile_groups USING (profile_id)
ORDER BY first_date, site_id, profile_id;
