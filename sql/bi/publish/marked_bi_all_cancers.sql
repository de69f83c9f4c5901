-- Made from the published estimate, so it agrees with that and tells no more.
CREATE OR REPLACE TEMP VIEW marked_bi_all_cancers AS
SELECT * EXCLUDE (site, site_name, is_total)
FROM internal.bi_rows('published_estimated_prevalence', 'published_estimated_incidence')
WHERE site = 'all';
