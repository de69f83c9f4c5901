-- An age group's largest factor, and for all ages the mean over the people.
CREATE OR REPLACE TEMP TABLE complete_weights AS
WITH groups AS (SELECT DISTINCT age_group, age_from FROM internal.complete_sums WHERE age_group NOT IN ('all', 'unknown'))
SELECT site, age_group, max(factor) FILTER (isfinite(factor)) AS weight
FROM internal.complete_cells ASOF JOIN groups USING (age_from)
GROUP BY site, age_group
UNION ALL
SELECT site, unnest(['all', 'unknown']), sum(observed * factor * factor) / nullif(sum(observed * factor), 0)
FROM internal.complete_cells
WHERE isfinite(factor)
GROUP BY site;

-- Those observed are rounded by the people of the longest duration, who are often the same.
CREATE OR REPLACE TEMP VIEW longest_fingerprints AS
SELECT index_date, site, sex, age_group, fingerprint
FROM keyed_prevalence
SEMI JOIN (SELECT index_date, max(duration_years) AS duration_years FROM internal.windows GROUP BY index_date)
    USING (index_date, duration_years)
WHERE region = 'all' AND breakdown = 'all';

CREATE OR REPLACE TEMP VIEW keyed_complete_prevalence AS
FROM complete_prevalence
LEFT JOIN longest_fingerprints USING (index_date, site, sex, age_group)
LEFT JOIN complete_weights USING (site, age_group);

CREATE OR REPLACE TEMP VIEW keyed_complete_prevalence_backtest AS
FROM complete_prevalence_backtest
LEFT JOIN (
    FROM longest_fingerprints WHERE index_date = (SELECT make_date(last_year, 12, 31) FROM internal.settings)
) USING (site, sex, age_group)
WHERE age_group = 'all';

-- The fit's first tumours are rounded by all the tumours of the same years.
CREATE OR REPLACE TEMP VIEW keyed_incidence_fit AS
WITH periods AS (
    SELECT period, year
    FROM (SELECT DISTINCT period FROM incidence_fit), (SELECT DISTINCT year FROM internal.incidence_cells)
    WHERE period = 'all' OR year::VARCHAR BETWEEN left(period, 4) AND right(period, 4)
),
members AS (
    SELECT site, sex, period, age_group, internal.fingerprint_sum(fingerprint) AS fingerprint
    FROM tumour_fingerprints JOIN periods USING (year)
    GROUP BY site, sex, period, age_group
)
FROM incidence_fit LEFT JOIN members USING (site, sex, period, age_group);
