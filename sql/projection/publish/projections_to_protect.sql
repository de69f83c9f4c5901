-- Projected cases and persons. A small one says nearly as much as the few cases it comes from.
CREATE OR REPLACE TEMP VIEW projections_to_protect AS
SELECT year, coalesce(duration_years, 0) AS years, site, sex, area, age_group, estimate AS n,
    cell_worth(sex, age_group, area, 'all') AS worth
FROM internal.projections
WHERE quantity <> 'backtest';
