-- What decides which cases a database holds. Like the counts, it must run on every released format.
CREATE OR REPLACE TEMP VIEW extract_definition AS
SELECT (SELECT arg_max(settings, refresh_id) FROM refreshes) AS settings,
    (SELECT coalesce(list([site, codes, sex]), []) FROM site_groups) AS listed_sites,
    (SELECT coalesce(list((region, first_year)), []) FROM regions) AS listed_regions,
    (
        SELECT coalesce(sum(n_rows), 0) FROM row_accounting
        WHERE input = 'cases' AND outcome = 'excluded' AND reason NOT LIKE 'diagnosed %'
    ) AS n_excluded;

-- The counts that show a broken extract, within the years, sites and regions that both databases cover.
-- Deaths are by their own year, so that a linkage of recent ones hides no loss of earlier ones.
CREATE OR REPLACE TEMP MACRO extract_counts(from_year, to_year, deaths_until, site_codes, region_names, region_starts) AS TABLE
WITH finest AS (
    SELECT year(diagnosis_date)::SMALLINT AS year, region, site_group, sex,
        CASE WHEN vital_status = 'dead' AND last_contact_date <= deaths_until THEN year(last_contact_date) END::SMALLINT
            AS death_year,
        count(*) AS n, count_if(vital_status <> 'lost') AS n_followed
    FROM cases
    WHERE site_codes IS NULL OR site IN (SELECT unnest(site_codes))
    GROUP BY ALL
),
cells AS MATERIALIZED (
    SELECT year, region, site_group, sex, death_year, sum(n) AS n, sum(n_followed) AS n_followed
    FROM finest
    LEFT JOIN (SELECT unnest(region_names) AS region, unnest(region_starts) AS region_start) USING (region)
    WHERE year BETWEEN greatest(from_year, region_start) AND to_year
    GROUP BY GROUPING SETS ((1, 2, 5), (3, 4))
)
SELECT 'cases' AS measure, year, region, NULL::VARCHAR AS part, sum(n)::DOUBLE AS n
FROM cells WHERE year IS NOT NULL GROUP BY year, region
UNION ALL
SELECT 'deaths', death_year, region, NULL, sum(n) FROM cells WHERE death_year IS NOT NULL GROUP BY death_year, region
UNION ALL
SELECT 'followed', NULL, region, NULL, sum(n_followed) FROM cells WHERE year IS NOT NULL GROUP BY ROLLUP (region)
UNION ALL
SELECT 'site', NULL, NULL, site_group, sum(n) FROM cells WHERE site_group IS NOT NULL GROUP BY site_group
UNION ALL
SELECT 'sex', NULL, NULL, sex, sum(n) FROM cells WHERE sex IS NOT NULL GROUP BY sex;

-- The same of the population and the life table.
CREATE OR REPLACE TEMP VIEW demography_counts AS
SELECT 'population' AS measure, year, region, NULL::VARCHAR AS part, sum(population) AS n FROM populations GROUP BY year, region
UNION ALL
SELECT DISTINCT 'life_table', year, NULL, NULL, 1 FROM life_tables;

-- The headline figures that moved by over this share, and by over 10 persons' worth, the largest first.
CREATE OR REPLACE TEMP MACRO headlines_moved_by(largest_share) AS TABLE
WITH moves AS (
    SELECT *, abs(persons - previous_persons) AS persons_moved,
        greatest(largest_share * previous_persons, 10) AS allowed,
        coalesce(persons_moved > allowed, false) AS is_count
    FROM headline_changes
)
SELECT measure, index_date, duration_years, site, region,
    CASE WHEN is_count THEN 'persons' ELSE 'per_100k' END AS figure,
    CASE WHEN is_count THEN previous_persons ELSE previous_per_100k END AS earlier,
    CASE WHEN is_count THEN persons ELSE per_100k END AS later
FROM moves
WHERE is_count OR abs(per_100k_change) * previous_persons > allowed
QUALIFY row_number() OVER (PARTITION BY site, region ORDER BY persons_moved DESC, measure, index_date DESC, duration_years) = 1
ORDER BY persons_moved DESC, site, region;
