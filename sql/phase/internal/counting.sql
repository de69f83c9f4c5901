-- The day by which someone in their last year of life has died.
CREATE TEMP MACRO a_year_after(day) AS (day + INTERVAL 1 YEAR)::DATE;

-- The rows of internal.phase_dates.
CREATE TEMP VIEW dates_with_basis AS
SELECT DISTINCT index_date, a_year_after(index_date) <= follow_up_end AS is_counted
FROM internal.windows, internal.settings
ORDER BY index_date;

-- Each date with its longest duration.
CREATE TEMP TABLE phase_windows AS
SELECT index_date, is_counted, internal.ymd(index_date) AS index_ymd, a_year_after(index_date) AS horizon,
    max(duration_years) AS longest
FROM internal.phase_dates JOIN internal.windows USING (index_date)
GROUP BY ALL;

-- Survivors, and those of them who die within a year, in fixed point. `alive` is needed only in the
-- first year since diagnosis, since `continuing` is what the other phases leave. The
-- fingerprints are those of the living, and of those known to die.
CREATE TEMP TABLE outlooks (
    index_date DATE,
    site_id SMALLINT,
    profile_id INTEGER,
    age_class SMALLINT,
    years_since UTINYINT,
    years_since_previous UTINYINT,
    alive HUGEINT,
    dying HUGEINT,
    alive_print INTEGER,
    dying_print INTEGER
);

-- Those lost by a year after each counted date. One who was lost by the date itself is alive with
-- their weight in `prevalence`. The chance of then dying is from the Kaplan-Meier curve, and 1 by age 110.
CREATE TEMP VIEW lost_outlooks AS
WITH dates AS (FROM phase_windows WHERE is_counted),
weights AS (
    SELECT index_date, case_id, site_id, weight FROM dates, internal.lost_weights(dates.index_date, dates.longest)
),
lost AS (
    SELECT index_date, index_ymd, longest, case_id, site_id, profile_id, birth_ymd, diagnosis_ymd, previous_ymd, fingerprint,
        curve_start + least(greatest(index_date, alive_until) - diagnosis_date, curve_last_day) AS first_position,
        curve_start + least(horizon - diagnosis_date, curve_last_day) AS last_position
    FROM internal.lost_episodes
    JOIN dates ON alive_until < horizon AND diagnosis_ymd <= index_ymd
    WHERE diagnosis_ymd > internal.years_before(index_ymd, longest)
)
SELECT index_date, index_ymd, longest, site_id AS site_set, profile_id, birth_ymd, diagnosis_ymd, previous_ymd,
    coalesce(weight, 0) AS alive,
    coalesce(weight, 1) * CASE
        WHEN internal.completed_years(birth_ymd, index_ymd) >= 109 OR at_first.survival = 0 THEN 1
        ELSE 1 - at_last.survival / at_first.survival
    END AS dying,
    CASE WHEN weight IS NULL THEN 0 ELSE fingerprint END AS alive_print, 0 AS dying_print
FROM lost
LEFT JOIN weights USING (index_date, case_id, site_id)
JOIN internal.survival_curves AS at_first ON at_first.position = first_position
JOIN internal.survival_curves AS at_last ON at_last.position = last_position;

-- In fixed point. Nearly all are 0 or 1, which are quicker to count than to convert.
CREATE TEMP MACRO sum_of_chances(p) AS
internal.to_fixed(count(CASE WHEN p = 1 THEN 1 END))
    + coalesce(sum(CASE WHEN p > 0 AND p < 1 THEN internal.to_fixed(p) END), 0);

-- The rows of `outlooks` for all counted dates at once. Few survivors are new or about to die, and
-- those are found by the calendar year of their diagnosis or death, which makes the joins equalities.
CREATE TEMP VIEW counted_outlooks AS
WITH dates AS (
    SELECT *, unnest([0, 1]) AS years_away FROM phase_windows WHERE is_counted
),
people AS (
    SELECT index_date, index_ymd, longest, site_set, profile_id, birth_ymd, diagnosis_ymd, previous_ymd,
        1::DOUBLE AS alive, 0::DOUBLE AS dying, fingerprint AS alive_print, 0 AS dying_print
    FROM internal.episodes
    JOIN dates ON internal.year_of(diagnosis_ymd) = internal.year_of(index_ymd) - years_away
    WHERE episodes.is_counted AND alive_until >= index_date
        AND diagnosis_ymd <= index_ymd AND diagnosis_ymd > internal.years_before(index_ymd, 1)
    UNION ALL
    SELECT index_date, index_ymd, longest, site_set, profile_id, birth_ymd, diagnosis_ymd, previous_ymd,
        0, 1, 0, fingerprint
    FROM internal.episodes
    JOIN dates ON year(alive_until) = year(index_date) + years_away
    WHERE episodes.is_counted AND died AND alive_until >= index_date AND alive_until < horizon
        AND diagnosis_ymd <= index_ymd AND diagnosis_ymd > internal.years_before(index_ymd, longest)
    UNION ALL
    FROM lost_outlooks
),
finest AS (
    SELECT index_date, site_set, profile_id, age_class,
        internal.completed_years(diagnosis_ymd, index_ymd) AS years_since,
        least(internal.completed_years(previous_ymd, index_ymd), longest) AS years_since_previous,
        sum_of_chances(alive) AS alive, sum_of_chances(dying) AS dying,
        internal.fingerprint_sum(alive_print) AS alive_print, internal.fingerprint_sum(dying_print) AS dying_print
    FROM people JOIN internal.ages ON age = internal.age_on(index_ymd, birth_ymd)
    GROUP BY ALL
)
SELECT * EXCLUDE (site_set) FROM finest JOIN internal.site_sets USING (site_set);
