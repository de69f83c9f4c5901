-- What each label adds up, on the axes that are more than a list with one total. A leaf is a kind of
-- person that the axis cannot tell apart any further.
CREATE OR REPLACE TEMP VIEW axis_members AS
WITH durations AS (SELECT DISTINCT duration_years AS years FROM internal.windows)
SELECT 'place' AS axis, place AS label, unnest(parts) AS leaf FROM covered_places
UNION
SELECT 'site_label', site, site_set::VARCHAR
FROM internal.site_sets JOIN internal.sites USING (site_id)
WHERE site_set IN (SELECT site_set FROM internal.incidence_counts)
UNION
SELECT 'window_label', kind || ' ' || longer.years, band.years::VARCHAR
FROM (VALUES ('within'), ('band'), ('complete')) AS kinds(kind), durations AS longer, durations AS band
WHERE band.years = longer.years OR band.years < longer.years AND kind <> 'band';
