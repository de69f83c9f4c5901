-- The area of each profile. Without named areas, all are in the area all.
CREATE TEMP VIEW profile_areas AS
SELECT profile_id, sex, coalesce(area, (SELECT max(area) FILTER (area = 'all') FROM internal.area_regions), 'unknown') AS area
FROM internal.profiles LEFT JOIN internal.area_regions USING (region);

-- Stands for case_factors in a project without [delay].
CREATE TEMP VIEW no_case_factors AS
SELECT NULL::INTEGER AS case_id, NULL::INTEGER AS factor_id WHERE false;

-- Σw, ΣwA and ΣwA² by site, sex, area, age and year, with A the delay factor. A missing factor makes
-- the last two NULL. `weights_name` names a table with site_set, profile_id, age, year, years_since,
-- factor_id (NULL for a constant 1) and the weights' sum in fixed point.
CREATE TEMP MACRO tallies(weights_name) AS TABLE
WITH by_factor AS (
    SELECT site_id, sex, area, age, year, years_since, factor_id, sum(fixed) AS fixed
    FROM query_table(weights_name) JOIN profile_areas USING (profile_id) JOIN internal.site_sets USING (site_set)
    GROUP BY ALL
)
SELECT site_id, sex, area, age, year, years_since,
    internal.exact_sum(w) AS registered,
    internal.whole_sum((w * a)) AS adjusted,
    internal.whole_sum((w * a * a)) AS squares
FROM (
    SELECT by_factor.*, internal.from_fixed(fixed) AS w, CASE WHEN factor_id IS NULL THEN 1 ELSE factor END AS a
    FROM by_factor LEFT JOIN internal.delay_factors USING (factor_id)
)
GROUP BY site_id, sex, area, age, year, years_since
-- Python adds ages up, and its sums depend on the order.
ORDER BY site_id, sex, area, age, year, years_since;

-- The tumours of the registry's years, by the first age of their class in estimate_ages.
CREATE TEMP VIEW tumour_tallies AS
WITH tumour_weights AS (
    SELECT counts.site_set, counts.profile_id, first_age AS age, counts.year, 0 AS years_since, factor_id,
        internal.to_fixed(sum(cases)) AS fixed
    FROM internal.incidence_counts AS counts
    JOIN estimate_ages USING (age)
    LEFT JOIN internal.delay_clusters AS clusters
        ON clusters.year = counts.year AND clusters.site_set = counts.site_set
        AND clusters.profile_id = counts.profile_id AND counts.age >= age_from AND counts.age < age_to
    GROUP BY ALL
)
FROM tallies('tumour_weights');

-- The survivors on a date, by the time of their latest tumour of each group.
--
-- Each tumour adds its person at its own time, and takes them away at that of the tumour before it.
-- So the sum over any window counts a person once, as `prevalence` does. And a region's people can be
-- placed from the year in which its registry began, whatever they had before.
CREATE TEMP MACRO survivor_tallies(on_date, longest, by_single_age, factors_name) AS TABLE
WITH finest AS (
    SELECT site_set, profile_id, CASE WHEN by_single_age THEN survivors.age ELSE first_age END AS slot,
        internal.year_of(diagnosis_ymd) AS own_year, years_since AS own_years_since,
        CASE WHEN years_since_previous < longest THEN internal.year_of(previous_ymd) END AS previous_year,
        years_since_previous, factor_id,
        internal.to_fixed((count(*) - count(lost_weight))) + coalesce(sum(internal.to_fixed(lost_weight)), 0) AS weights
    FROM internal.survivors(on_date, longest) AS survivors
    JOIN estimate_ages USING (age)
    LEFT JOIN (SELECT case_id, factor_id FROM query_table(factors_name)) USING (case_id)
    GROUP BY ALL
),
survivor_weights AS (
    SELECT site_set, profile_id, slot AS age, own_year AS year, own_years_since AS years_since, factor_id,
        weights AS fixed
    FROM finest
    UNION ALL
    SELECT site_set, profile_id, slot, previous_year, years_since_previous, factor_id, -weights
    FROM finest
    WHERE previous_year IS NOT NULL
)
FROM tallies('survivor_weights');

-- How the adjusted tumours of each site, sex and year move with the components of the delay models'
-- error. See internal.delay_loadings for `shared`.
CREATE TEMP VIEW delay_moves AS
SELECT site_id, sex, counts.year, component,
    coalesce(internal.exact_sum(CASE WHEN NOT is_shared THEN cases * loading END), 0) AS own,
    coalesce(internal.exact_sum(CASE WHEN is_shared THEN cases * loading END), 0) AS shared
FROM internal.incidence_counts AS counts
JOIN internal.delay_clusters USING (year, site_set, profile_id)
JOIN internal.delay_loadings USING (factor_id)
JOIN (SELECT profile_id, sex FROM internal.profiles) USING (profile_id)
JOIN internal.site_sets USING (site_set)
JOIN (SELECT site_id, is_total FROM internal.sites) USING (site_id)
WHERE age >= age_from AND age < age_to AND (is_total OR NOT is_shared)
GROUP BY site_id, sex, counts.year, component;

-- Where the follow-up of the eligible tumours ended, as known at the end of a day: by five-year class
-- of age (-1 if unknown) and year at diagnosis, and the intervals of follow_up_months.
--
-- Under first_in_window the next tumour takes the person over, so follow-up ends there, if
-- `ends_at_next`. `unseen` are the tumours whose sequence number shows an earlier one that is not in the file.
-- `episodes_name` names internal.episodes, or a table of some of its rows.
CREATE TEMP MACRO follow_up_exits(episodes_name, known_until, early_months, ends_at_next) AS TABLE
WITH known AS (
    SELECT site_set, profile_id, age_days, internal.year_of(diagnosis_ymd) AS year,
        days_of_follow_up(diagnosis_date, alive_until, died) AS days_seen,
        (known_until - diagnosis_date)::INTEGER AS days_known, died, is_counted, has_unseen_earlier,
        CASE WHEN days_to_next <= days_known THEN days_to_next END AS days_to_repeat,
        ends_at_next AND days_to_repeat IS NOT NULL
            AND CASE WHEN site_set = 0 THEN all_sites_rule ELSE site_rule END = 'first_in_window' AS is_taken_over
    FROM query_table(episodes_name), internal.settings
    WHERE diagnosis_date <= known_until
),
ended AS (
    SELECT site_set, profile_id, age_days, year, days_to_repeat, is_counted, has_unseen_earlier,
        least(days_seen, days_known, CASE WHEN is_taken_over THEN days_to_repeat END) AS days,
        died AND days_seen <= days_known AND NOT is_taken_over AS is_death
    FROM known
),
by_set AS (
    SELECT site_set, sex, year, interval_number, is_counted, count(*) FILTER (has_unseen_earlier) AS unseen,
        coalesce(CASE WHEN age_days >= 0 THEN least(floor(age_days / internal.days_per_year() / 5), 19) END, -1)::TINYINT AS age_class,
        count(*) AS n, count(*) FILTER (is_death) AS deaths, sum(greatest(2 * days, 1))::BIGINT AS half_days,
        sum(age_days)::BIGINT AS ages_in_days, count(days_to_repeat) AS repeats,
        count(*) FILTER (12 * days_to_repeat < early_months * internal.days_per_year()) AS early_repeats
    FROM ended
    JOIN internal.profiles USING (profile_id)
    JOIN follow_up_months ON month = floor(12 * days / internal.days_per_year())::INTEGER
    GROUP BY ALL
)
SELECT site_id, sex, age_class, year, interval_number, is_counted, sum(n)::DOUBLE AS n, sum(deaths)::DOUBLE AS deaths,
    sum(half_days)::DOUBLE / 2 / internal.days_per_year() AS years,
    sum(ages_in_days)::DOUBLE / internal.days_per_year() AS ages,
    sum(repeats)::INTEGER AS repeats, sum(early_repeats)::INTEGER AS early_repeats, sum(unseen)::INTEGER AS unseen
FROM by_set JOIN internal.site_sets USING (site_set)
GROUP BY site_id, sex, age_class, year, interval_number, is_counted
ORDER BY site_id, sex, age_class, year, interval_number, is_counted;

-- The years of diagnosis whose cases are adjusted for delay.
CREATE TEMP VIEW delayed_years AS
SELECT DISTINCT year FROM internal.delay_clusters;
