-- The cells of all regions together. One is revealing, in every duration, if in any:
--   a phase is small, or differs little from that of the next shorter duration;
--   its prevalence is hidden; or
--   that of a year later is, since those who do not die are that date's survivors.
-- The initial phases of two durations are nearly the same people, unless their regions differ.
CREATE OR REPLACE TEMP VIEW phases_to_protect AS
WITH marks AS (
    FROM prevalence_marks WHERE level = 'region' AND name = 'all' AND EXISTS (FROM internal.phase_dates)
),
phases AS (
    SELECT index_date, site, sex, breakdown, category, age_group,
        is_small_count(persons) OR (
            basis = 'counted' AND is_small_count(round(abs(persons - lag(persons) OVER durations)))
            AND (phase <> 'initial' OR place <> lag(place) OVER durations)
        ) AS is_small
    FROM prevalence_by_phase
    JOIN (
        SELECT DISTINCT index_date, years_to AS duration_years, place FROM marks WHERE kind = 'within'
    ) USING (index_date, duration_years)
    WHERE region = 'all'
    WINDOW durations AS (PARTITION BY index_date, site, sex, breakdown, category, age_group, phase ORDER BY duration_years)
),
revealing AS (
    SELECT * EXCLUDE (is_small), true AS is_secret FROM phases WHERE is_small
    UNION
    SELECT index_date, site, sex, breakdown, category, age_group, true FROM marks WHERE is_hidden
    UNION
    SELECT (index_date - INTERVAL 1 YEAR)::DATE, site, sex, breakdown, category, age_group, true
    FROM marks
    WHERE is_hidden AND age_group = 'all'
)
SELECT index_date, years_to AS duration_years, site, sex, breakdown, category, age_group, n,
    family, site_label, worth, is_secret IS NOT NULL AS is_revealing
FROM marks LEFT JOIN revealing USING (index_date, site, sex, breakdown, category, age_group)
WHERE kind = 'within';
