-- The unusable rows of each input, and all its rows.
CREATE TEMP VIEW rejected_shares AS
SELECT input, coalesce(sum(n_rows) FILTER (outcome = 'rejected'), 0) AS n_rejected, sum(n_rows) AS n_read
FROM row_accounting
GROUP BY input
ORDER BY input;

-- The cases loaded by region and year, with the first year that each region should have.
CREATE TEMP VIEW yearly_cases AS
SELECT region, greatest(regions.first_year, settings.first_year) AS start_year, year, sum(n_checked) AS n_cases
FROM loaded_findings
CROSS JOIN internal.settings AS settings
LEFT JOIN regions USING (region)
GROUP BY ALL
ORDER BY ALL;

-- The day on which follow-up seems to have been closed: the last contact of many of the living.
CREATE TEMP VIEW closing_date AS
SELECT max(last_contact_date) AS closing_date
FROM (
    SELECT last_contact_date
    FROM cases
    WHERE vital_status <> 'dead' AND NOT is_last_contact_imputed
    GROUP BY last_contact_date
    QUALIFY count(*) > greatest(sum(count(*)) OVER () / 5, 1)
);

-- The ages at which a class starts in every year, sex and region of the population.
CREATE TEMP VIEW common_population_ages AS
SELECT age
FROM populations
WHERE age IS NOT NULL
GROUP BY age
QUALIFY count(*) = max(count(*)) OVER ()
ORDER BY age;
