-- The durations and bands of each region, and of all.
CREATE OR REPLACE TEMP VIEW prevalence_to_protect AS
FROM persons_to_protect('persons_by_region', 'region_parts');
