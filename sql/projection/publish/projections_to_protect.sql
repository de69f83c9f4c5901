-- Projected cases and persons. A small one says nearly as much as the few cases it comes from.
CREATE OR REPLACE TEMP VIEW projections_to_protect AS
SELECT year, coalesce(duration_years, 0) AS years, site, sex, area, age_group, estimate AS n,
    CASE WHEN sex = 'both' THEN 2 ELSE 1 END
        * CASE WHEN age_group = 'all' THEN 4 ELSE 1 END
        * CASE WHEN area = 'all' THEN 4 ELSE 1 END AS worth
FROM internal.projections
WHERE quantity <> 'backtest';
