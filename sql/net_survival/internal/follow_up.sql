-- A number rounded to a multiple of 2^-26. Sums of these up to 1e8 are exact, so they do not depend
-- on the order of the rows. It is much quicker than internal.exact_sum, and lets NaN through.
CREATE TEMP MACRO summable(x) AS (x + 100663296::DOUBLE) - 100663296::DOUBLE;

-- Each person's first tumour of a site, in the years of their region's registry.
CREATE TEMP VIEW net_first_tumours AS
SELECT case_id, site_set, profile_id, table_id, diagnosis_date, age_days, died,
    end_of_follow_up(alive_until, died) AS exit_date,
    internal.year_of(diagnosis_ymd) AS diagnosis_year,
    internal.completed_years(birth_ymd, diagnosis_ymd) AS age
FROM internal.episodes JOIN net_profiles USING (profile_id)
WHERE previous_ymd = 0 AND diagnosis_year >= first_year;

-- The tumours that are left out for what is not known of them.
CREATE TEMP VIEW net_left_out AS
SELECT count(DISTINCT case_id) FROM net_first_tumours
WHERE age IS NULL OR (table_id IS NULL AND age BETWEEN 15 AND 99);

-- The tumours that are followed. `age_part` and `year_part` say how far into their year of age and
-- the calendar year the diagnosis fell.
CREATE TEMP VIEW net_cases AS
SELECT site_set, profile_id, table_id, age, diagnosis_year, diagnosis_date, exit_date, died,
    least(greatest(age - 35, 0) // 10, 4)::TINYINT AS age_class,
    (((table_id * 85 + age - 15) * getvariable('net_diagnosis_years') + diagnosis_year - getvariable('net_first_year'))
        * getvariable('net_years'))::INTEGER AS start_id,
    least(greatest(age_days / internal.days_per_year() - age, 0), 1)::DOUBLE AS age_part,
    ((dayofyear(diagnosis_date) - 1) / internal.days_per_year())::DOUBLE AS year_part
FROM net_first_tumours
WHERE age BETWEEN 15 AND 99 AND table_id IS NOT NULL;

-- Adds the general population's mean death rate in a person's year of follow-up, and their weight at
-- the middle of that year: 1 over their expected survival. `pieces_name` has a row per person and year.
CREATE TEMP MACRO with_expected(pieces_name) AS TABLE
WITH shares AS (
    SELECT *, start_id + completed AS path_id,
        least(age_part, year_part) AS share_at_last,
        age_part - share_at_last AS share_older,
        year_part - share_at_last AS share_later,
        1 - age_part - share_later AS share_at_first
    FROM query_table(pieces_name)
)
SELECT shares.*,
    share_at_first * at_first + share_older * older + share_later * later + share_at_last * at_last AS rate,
    exp(share_at_first * at_first_sum + share_older * older_sum + share_later * later_sum
        + share_at_last * at_last_sum) AS weight
FROM shares JOIN net_paths USING (path_id);

-- Splits the follow-up of those diagnosed in some years, as far as it lies after the day `opens` and
-- up to the day `closes`, and sums it. prevdb/_stats/net_survival.py describes the sums.
--
-- A row per person and month would be ten times the work. So a person has a row for each year that
-- they complete, in month 12, and one for the month in which they leave. Someone who enters late
-- is followed from the start of that year, and a row with the sign -1 takes the surplus away.
CREATE TEMP MACRO net_follow_up_sums(first_diagnosis, last_diagnosis, opens, closes) AS TABLE
WITH in_days AS NOT MATERIALIZED (
    SELECT *, greatest(opens - diagnosis_date, 0) AS entry_day,
        greatest((least(exit_date, closes) - diagnosis_date)::DOUBLE, 0.5) AS exit_day
    FROM net_cases
    WHERE diagnosis_date BETWEEN make_date(first_diagnosis, 1, 1) AND make_date(last_diagnosis, 12, 31)
        AND (exit_date > opens OR diagnosis_date >= opens)
),
in_months AS MATERIALIZED (
    SELECT site_set, profile_id, age_class, start_id, age_part, year_part,
        entry_day / 30.4375::DOUBLE AS entry,
        least(exit_day / 30.4375::DOUBLE, 12 * getvariable('net_years')) AS exit,
        died AND exit_date <= closes AND exit_day / 30.4375::DOUBLE <= 12 * getvariable('net_years') AS died
    FROM (FROM in_days WHERE entry_day / 30.4375::DOUBLE < 12 * getvariable('net_years'))
),
whole_years AS (
    SELECT * EXCLUDE (entry, exit, died),
        unnest(range(floor(entry)::INTEGER // 12, (ceil(exit)::INTEGER - 1) // 12))::INTEGER AS completed
    FROM in_months
),
ends AS (
    SELECT *, months // 12 AS completed, months % 12 AS month
    FROM (
        SELECT *, 1 AS sign, died::INTEGER AS death, ceil(exit)::INTEGER - 1 AS months, exit - months AS time
        FROM in_months
        UNION ALL
        SELECT *, -1, 0, floor(entry)::INTEGER AS months, entry - months FROM in_months WHERE entry > 0
    )
),
weighted_ends AS (
    SELECT *, rate * (month - 5.5::DOUBLE) / 12 AS growth, weight * (1 + growth * (1 + growth / 2)) AS weight_then
    FROM with_expected('ends')
)
SELECT site_set, profile_id, age_class, completed, 12 AS month,
    count(*)::DOUBLE AS people,
    sum(summable(rate)) AS rates,
    sum(summable(weight)) AS weights,
    sum(summable(weight * rate)) AS weights_1,
    sum(summable(weight * rate * rate)) AS weights_2,
    sum(summable(weight * rate * rate * rate)) AS weights_3
FROM with_expected('whole_years')
GROUP BY ALL
UNION ALL BY NAME
SELECT site_set, profile_id, age_class, completed, month,
    sum(sign::DOUBLE) AS people,
    sum(sign * summable(rate)) AS rates,
    sum(sign * summable(weight)) AS weights,
    sum(sign * summable(weight * rate)) AS weights_1,
    sum(sign * summable(weight * rate * rate)) AS weights_2,
    sum(sign * summable(weight * rate * rate * rate)) AS weights_3,
    sum((sign = 1)::DOUBLE) AS exits,
    sum(sign * summable(time)) AS time,
    sum(sign * summable(time * rate)) AS expected,
    sum(sign * summable(time * weight_then)) AS weighted_time,
    sum(sign * summable(time * weight_then * rate)) AS weighted_expected,
    sum(death::DOUBLE) AS deaths,
    sum(summable(death * weight_then)) AS weighted_deaths,
    sum(summable(death * weight_then * weight_then)) AS squared_weights
FROM weighted_ends
GROUP BY ALL;

-- The same by site. An episode's row stands for every site of its set.
CREATE TEMP MACRO net_sums_by_site(first_diagnosis, last_diagnosis, opens, closes) AS TABLE
SELECT site_id, profile_id, age_class, completed, month,
    sum(COLUMNS(* EXCLUDE (site_set, site_id, profile_id, age_class, completed, month)))
FROM net_follow_up_sums(first_diagnosis, last_diagnosis, opens, closes)
JOIN (SELECT site_set, site_id FROM internal.site_sets) USING (site_set)
GROUP BY site_id, profile_id, age_class, completed, month;

-- Each site, and its strata with their subgroups.
CREATE TEMP VIEW net_sites AS
SELECT site, site_id, list(stratum_id ORDER BY stratum_id), list(subgroup_id ORDER BY stratum_id)
FROM internal.strata
GROUP BY site_id, site
ORDER BY site_id;
