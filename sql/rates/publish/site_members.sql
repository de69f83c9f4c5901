-- What each site group adds up, among the kinds of tumour that occur.
CREATE OR REPLACE TEMP VIEW site_members AS
SELECT 'site_label' AS axis, site AS label, site_set::VARCHAR AS leaf
FROM internal.site_sets JOIN internal.sites USING (site_id)
WHERE site_set IN (SELECT site_set FROM internal.incidence_counts);
