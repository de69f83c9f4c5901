-- Made from the published estimate, so it agrees with that and tells no more.
CREATE OR REPLACE TEMP VIEW marked_bi_by_site AS
SELECT * EXCLUDE (is_total)
FROM internal.bi_rows('published_estimated_prevalence', 'published_estimated_incidence')
WHERE NOT is_total;
