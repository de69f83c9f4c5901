-- What each place adds up. A leaf is a kind of person that an axis cannot tell apart any further.
CREATE OR REPLACE TEMP VIEW region_members AS
SELECT 'place' AS axis, place AS label, unnest(parts) AS leaf FROM covered_places('region_parts');
