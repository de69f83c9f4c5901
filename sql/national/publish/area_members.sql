-- What each area adds up.
CREATE OR REPLACE TEMP VIEW area_members AS
SELECT 'place' AS axis, place AS label, unnest(parts) AS leaf FROM covered_places('area_parts');
