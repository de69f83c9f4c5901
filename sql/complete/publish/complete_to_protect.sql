-- The counts that complete prevalence is scaled from.
CREATE OR REPLACE TEMP VIEW persons_observed AS
SELECT index_date, 'complete' AS kind, coalesce(longest, 0) AS years_to, first_year AS start_year,
    site, sex, 'all' AS name, 'all' AS breakdown, 'all' AS category, age_group, observed AS n, 'region' AS level
FROM internal.complete_sums
LEFT JOIN (SELECT index_date, max(duration_years) AS longest FROM internal.windows GROUP BY ALL) USING (index_date)
CROSS JOIN internal.settings;

-- They hold the counts of every duration, so are protected with those.
CREATE OR REPLACE TEMP VIEW complete_to_protect AS
FROM persons_to_protect('persons_observed', 'region_parts');
