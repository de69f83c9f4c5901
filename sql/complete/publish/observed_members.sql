-- `observed` holds every band of the longest duration.
CREATE OR REPLACE TEMP VIEW observed_members AS
SELECT axis, replace(label, 'within', 'complete') AS label, leaf
FROM window_members
WHERE starts_with(label, 'within');
