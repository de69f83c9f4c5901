-- For each year in which a registry began: the yearly cases of all sites in the regions registered
-- by then, times any delay factors, with their variance and person-years. Where there is a regions
-- file, cases of unknown region are left out, since they grow with every registry that joins.
CREATE TEMP MACRO steady_series(has_regions) AS TABLE
WITH by_factor AS (
    SELECT counts.year, first_year, factor_id, sum(cases)::DOUBLE AS n
    FROM internal.incidence_counts AS counts
    JOIN internal.profiles USING (profile_id)
    LEFT JOIN internal.delay_clusters AS clusters
        ON clusters.year = counts.year AND clusters.site_set = counts.site_set
        AND clusters.profile_id = counts.profile_id AND age >= age_from AND age < age_to
    WHERE counts.site_set IN (SELECT site_set FROM internal.site_sets WHERE site_id = 0)
        AND NOT (has_regions AND region = 'unknown')
    GROUP BY ALL
),
weighted AS (
    SELECT by_factor.year, first_year, n, coalesce(factor_se, 0) AS factor_se,
        CASE WHEN factor_id IS NULL THEN 1 ELSE factor END AS weight
    FROM by_factor LEFT JOIN internal.delay_factors USING (factor_id)
),
years AS (
    SELECT start_year, unnest(range(start_year, last_year + 1)) AS year
    FROM (SELECT DISTINCT first_year AS start_year FROM by_factor), internal.settings
),
tumours AS (
    -- The factors of one year are taken to err together.
    SELECT start_year, year, internal.whole_sum(n * weight) AS cases,
        internal.whole_sum(n * weight * weight) + internal.exact_sum(n * factor_se) ** 2 AS variance
    FROM years JOIN weighted USING (year)
    WHERE first_year <= start_year
    GROUP BY start_year, year
),
people AS (
    SELECT start_year, year, internal.whole_sum(person_years) AS person_years
    FROM years
    JOIN internal.person_years USING (year)
    JOIN internal.population_series USING (series_id)
    JOIN internal.age_spans USING (span_id)
    WHERE first_year <= start_year AND breakdown = 'all' AND age_group = 'all'
    GROUP BY start_year, year
)
FROM years LEFT JOIN tumours USING (start_year, year) LEFT JOIN people USING (start_year, year)
ORDER BY start_year, year;
