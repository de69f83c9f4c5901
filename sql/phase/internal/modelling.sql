-- The five-year class of attained age in yearly_hazards; -1 if unknown.
CREATE TEMP MACRO age_step(age) AS CASE WHEN age < 0 THEN -1 ELSE least(age // 5, 20) END;

-- The class of time since diagnosis in yearly_hazards: months for a year, and then years.
CREATE TEMP MACRO time_step(from_ymd, to_ymd) AS
CASE
    WHEN internal.completed_years(from_ymd, to_ymd) > 0 THEN 11 + internal.completed_years(from_ymd, to_ymd)
    ELSE (12 + to_ymd // 100 % 100 - from_ymd // 100 % 100 - (to_ymd % 100 < from_ymd % 100)::INTEGER) % 12
END;

-- The bands of age that have hazard ratios of their own: unknown, under 65, 65-79, and older.
CREATE TEMP MACRO age_band_of(step) AS (step >= 0)::TINYINT + (step >= 13)::TINYINT + (step >= 16)::TINYINT;

-- Those of completed years since diagnosis: 0, 1-2, 3-4, and more.
CREATE TEMP MACRO time_band_of(step) AS (step >= 12)::TINYINT + (step >= 14)::TINYINT + (step >= 16)::TINYINT;

-- The starts of the last `n` years of follow-up, counted back from its end, that are not unusual.
CREATE TEMP MACRO followed_years(unusual, n) AS TABLE
SELECT (follow_up_end - to_years(back::INTEGER))::DATE AS day
FROM internal.settings, range(1, 100) AS years(back)
WHERE year(day) >= first_year AND NOT list_contains(unusual::INTEGER[], year(day + 183))
ORDER BY day DESC
LIMIT n;

-- Collects survivors_with_hazards over the modelled dates.
CREATE TEMP TABLE modelled_survivors (
    index_date DATE,
    site_id SMALLINT,
    profile_id INTEGER,
    age_class SMALLINT,
    years_since UTINYINT,
    years_since_previous UTINYINT,
    time_band TINYINT,
    age_band TINYINT,
    is_repeat BOOLEAN,  -- the person's preceding tumour lies in the longest window
    alive DOUBLE,
    fingerprint INTEGER,
    hazard DOUBLE
);

-- The survivors of a date, with the model's cumulative hazard over the next year.
CREATE TEMP MACRO survivors_with_hazards(on_date, longest) AS TABLE
WITH finest AS (
    SELECT site_set, profile_id, age_class, years_since, years_since_previous,
        age_step(age) AS age_step, time_step(diagnosis_ymd, internal.ymd(on_date)) AS time_step,
        count(*) - count(lost_weight) + coalesce(internal.exact_sum(lost_weight), 0) AS alive,
        internal.fingerprint_sum(fingerprint) AS fingerprint
    FROM internal.survivors(on_date, longest) JOIN internal.ages USING (age)
    GROUP BY ALL
)
SELECT index_date, site_id, profile_id, age_class, years_since, years_since_previous,
    time_band_of(time_step) AS time_band, age_band_of(age_step) AS age_band, years_since_previous < longest AS is_repeat,
    alive, fingerprint, hazard
FROM finest
JOIN internal.site_sets USING (site_set)
JOIN internal.profiles USING (profile_id)
JOIN yearly_hazards USING (site_id, sex, age_step, time_step)
WHERE index_date = on_date;

-- Those known alive on each of past_dates and their deaths within the year, in classes of like
-- hazard. Someone lost during it counts for the part followed. Each class of modelled_survivors has a row.
CREATE TEMP MACRO recent_deaths(longest) AS TABLE
WITH dates AS (
    SELECT index_date, internal.ymd(index_date) AS index_ymd, a_year_after(index_date) AS horizon FROM past_dates
),
finest AS (
    SELECT index_date, site_set, profile_id, age_step(internal.age_on(index_ymd, birth_ymd)) AS age_step,
        time_step(diagnosis_ymd, index_ymd) AS time_step,
        previous_ymd > internal.years_before(index_ymd, longest) AS is_repeat,
        sum(CASE WHEN died OR alive_until >= horizon THEN 365 ELSE alive_until - index_date END)::BIGINT AS days,
        count(*) FILTER (died AND alive_until < horizon) AS deaths
    FROM internal.episodes, dates
    WHERE is_counted AND alive_until >= index_date
        AND diagnosis_ymd <= index_ymd AND diagnosis_ymd > internal.years_before(index_ymd, longest)
    GROUP BY ALL
)
SELECT site_id, profile_id, time_band_of(time_step) AS time_band, age_band_of(age_step) AS age_band, is_repeat,
    sum((days * hazard * 2.0::DOUBLE ** 32)::BIGINT)::DOUBLE / 2.0::DOUBLE ** 32 / sum(days)::DOUBLE AS hazard,
    sum(days)::DOUBLE / 365 AS n, sum(deaths)::DOUBLE AS deaths
FROM finest
JOIN internal.site_sets USING (site_set)
JOIN internal.profiles USING (profile_id)
JOIN yearly_hazards USING (index_date, site_id, sex, age_step, time_step)
WHERE days > 0
GROUP BY site_id, profile_id, time_band, age_band, is_repeat, floor(2 * ln(yearly_hazards.hazard))
UNION ALL
SELECT DISTINCT site_id, profile_id, time_band, age_band, is_repeat, 0, 0, 0 FROM modelled_survivors
ORDER BY ALL;

-- Each profile's label in each way of grouping them: 0 is none, 1 by region, and the rest the breakdowns.
CREATE TEMP VIEW profile_groupings AS
SELECT profile_id, sex, unnest([0, 1]) AS grouping, unnest(['all', region]) AS label FROM internal.profiles
UNION ALL
SELECT profile_id, sex, 1 + dense_rank() OVER (ORDER BY breakdown), category
FROM internal.profiles JOIN internal.profile_categories USING (profile_id)
WHERE breakdown <> 'all';

-- The rows of `outlooks` for the modelled dates.
CREATE TEMP VIEW modelled_outlooks AS
SELECT index_date, site_id, profile_id, age_class, years_since, years_since_previous,
    sum(internal.to_fixed(alive)) AS alive,
    sum(internal.to_fixed(alive * (1 - exp(-ratio * hazard)))) AS dying,
    internal.fingerprint_sum(fingerprint) AS alive_print, 0 AS dying_print
FROM modelled_survivors JOIN hazard_ratios USING (site_id, profile_id, time_band, age_band, is_repeat)
GROUP BY ALL;
