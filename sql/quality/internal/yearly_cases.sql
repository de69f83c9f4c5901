-- The cases loaded by region and year, with the first year that each region should have.
CREATE TEMP VIEW yearly_cases AS
SELECT region, greatest(regions.first_year, settings.first_year) AS start_year, year, sum(n_checked) AS n_cases
FROM loaded_findings
CROSS JOIN internal.settings AS settings
LEFT JOIN regions USING (region)
GROUP BY ALL
ORDER BY ALL;
