-- The bands of time since diagnosis that each duration adds up.
CREATE OR REPLACE TEMP VIEW window_members AS
WITH durations AS (SELECT DISTINCT duration_years AS years FROM internal.windows)
SELECT 'window_label' AS axis, kind || ' ' || longer.years AS label, band.years::VARCHAR AS leaf
FROM (VALUES ('within'), ('band')) AS kinds(kind), durations AS longer, durations AS band
WHERE band.years = longer.years OR band.years < longer.years AND kind = 'within';
