-- The regions whose counts make up each area and the country, with their first years.
CREATE OR REPLACE TEMP TABLE regions_of_areas AS
SELECT region, area, first_year FROM internal.area_regions WHERE area <> 'all'
UNION
SELECT part, 'all', first_year FROM region_parts WHERE name = 'all';

-- The count and fingerprint of each area's cells. `sources_name` names a table that gives, for each
-- index_date, duration_years, area and region, the counted_date and counted_years to take.
CREATE OR REPLACE TEMP MACRO area_fingerprints(sources_name) AS TABLE
SELECT sources.index_date, sources.duration_years, site, sex, area, age_group,
    internal.exact_sum(persons) AS n_counted, internal.fingerprint_sum(fingerprint) AS fingerprint
FROM keyed_prevalence AS cells
JOIN query_table(sources_name) AS sources
    ON cells.index_date = counted_date AND cells.duration_years = counted_years AND cells.region = sources.region
WHERE breakdown = 'all' AND n_followed > 0
GROUP BY sources.index_date, sources.duration_years, site, sex, area, age_group;

-- How many people one that is counted stands for, over all sites, by period and area. The country
-- takes its heaviest area's. `rows_name` names a table with period, area, figure and counted.
CREATE OR REPLACE TEMP MACRO area_weights(rows_name) AS TABLE
SELECT period, area, CASE WHEN area = 'all' THEN max(own) OVER (PARTITION BY period) ELSE own END AS weight
FROM (
    SELECT period, area, internal.exact_sum(figure) / nullif(internal.exact_sum(counted), 0) AS own
    FROM query_table(rows_name)
    WHERE figure IS NOT NULL
    GROUP BY period, area
);

CREATE OR REPLACE TEMP TABLE national_weights AS
WITH parts AS (
    SELECT {'index_date': index_date, 'duration_years': duration_years} AS period, unnest([area, 'all']) AS area,
        counted * scale AS figure, counted
    FROM internal.national_parts
    WHERE counted > 0
)
SELECT period.*, area, weight FROM area_weights('parts');

CREATE OR REPLACE TEMP VIEW keyed_national_prevalence AS
WITH own_windows AS (
    SELECT *, index_date AS counted_date, duration_years AS counted_years FROM internal.windows, regions_of_areas
)
SELECT * REPLACE (coalesce(n_counted, 0) AS n_counted)
FROM national_prevalence
LEFT JOIN area_fingerprints('own_windows') USING (index_date, duration_years, site, sex, area, age_group)
LEFT JOIN national_weights USING (index_date, duration_years, area);

-- For a figure whose people are not just those of a counted window, each region's nearest: the
-- latest, and then the longest, that lies within it. `windows_name` has NULL years for ever.
CREATE OR REPLACE TEMP MACRO nearest_windows(windows_name) AS TABLE
SELECT wanted.index_date, wanted.duration_years, area, region,
    counted.index_date AS counted_date, counted.duration_years AS counted_years
FROM (SELECT DISTINCT index_date, duration_years FROM query_table(windows_name)) AS wanted,
    regions_of_areas, internal.windows AS counted
WHERE counted.index_date <= wanted.index_date AND coalesce(counted.duration_years <= wanted.duration_years, true)
    AND first_year <= internal.window_start(counted.index_date, counted.duration_years)
QUALIFY 1 = row_number() OVER (
    PARTITION BY wanted.index_date, wanted.duration_years, area, region ORDER BY counted_date DESC, counted_years DESC
);
