-- A list of names from a list or from one name. NULL stands for the name of the total.
CREATE OR REPLACE MACRO internal.as_names(given, total_name) AS
CASE
    WHEN given IS NULL THEN [total_name]
    WHEN ends_with(typeof(given), ']') THEN try_cast(given AS VARCHAR[])
    ELSE [given::VARCHAR]
END;

-- Whether a list has at least one name, and only names that are known.
CREATE OR REPLACE MACRO internal.is_among(given, known) AS
coalesce(len(given) > 0 AND list_count(given) = len(given) AND list_has_all(known, given), false);

-- The message for a list that is not among the known names.
CREATE OR REPLACE MACRO internal.not_among(what, given, known) AS
format('Choose one or more {}: {}. You gave {}.', what, array_to_string(known, ', '), given::VARCHAR);

-- The arguments of prevalence_for as one row, or an error that says what there is to choose from.
-- age_start is -1 if unknown ages count, and age_end is the first age left out, if there is one.
CREATE OR REPLACE MACRO internal.question(on_date, n_years, of_sites, of_sexes, of_regions, from_age, to_age) AS TABLE
WITH given AS (
    SELECT covered_from,
        internal.as_names(of_sites, 'all') AS site_names,
        internal.as_names(of_sexes, 'both') AS sex_names,
        internal.as_names(of_regions, 'all') AS region_names,
        from_age::DOUBLE AS lowest, to_age::DOUBLE AS highest
    FROM internal.covered_window(on_date, n_years)
),
site_choices AS (SELECT list(site ORDER BY site) AS known_sites FROM internal.sites),
region_choices AS (
    SELECT list(DISTINCT region ORDER BY region) FILTER (first_year <= covered_from) AS known_regions,
        coalesce(min(first_year) FILTER (region NOT IN ('all', 'unknown')), min(first_year)) AS first_start
    FROM internal.subgroups, given
)
SELECT covered_from, site_names, sex_names, region_names, known_regions,
    CASE WHEN lowest IS NULL AND highest IS NULL THEN -1 ELSE coalesce(lowest, 0) END AS age_start,
    highest + 1 AS age_end
FROM given, site_choices, region_choices, (SELECT ['both', 'female', 'male', 'unknown'] AS known_sexes)
WHERE CASE
    WHEN first_start > covered_from
        THEN error(format(
            'No region was registered in {}: the first began in {}. Choose fewer years or a later date.',
            covered_from, first_start
        ))
    WHEN NOT internal.is_among(site_names, known_sites) THEN error(internal.not_among('sites', site_names, known_sites))
    WHEN NOT internal.is_among(sex_names, known_sexes) THEN error(internal.not_among('sexes', sex_names, known_sexes))
    WHEN NOT internal.is_among(region_names, known_regions)
        THEN error(internal.not_among(
            format('of the regions registered since {}, when the window starts', covered_from), region_names, known_regions
        ))
    WHEN lowest < 0 OR highest < 0 OR lowest <> floor(lowest) OR highest <> floor(highest)
        OR NOT isfinite(lowest) OR NOT isfinite(highest)
        THEN error('Give youngest and oldest as whole ages, 0 or more.')
    WHEN lowest > highest
        THEN error(format('youngest, {:.0f}, is above oldest, {:.0f}. Both ages are included.', lowest, highest))
    ELSE true
END;

-- The people who count in any of a question's sites, each once: by the first of their tumours that
-- count, and if lost, with the weight of the widest site in which that tumour counts.
--
-- Only `cases` knows whose a tumour is. It is read just for several sites, and costs a refresh nothing.
CREATE OR REPLACE MACRO internal.survivors_once(question_name, on_date, n_years) AS TABLE
WITH chosen_sites AS (
    SELECT site_id, count(*) AS breadth, count(*) OVER () > 1 AS is_one_of_several
    FROM internal.sites JOIN internal.site_sets USING (site_id), query_table(question_name)
    WHERE list_contains(site_names, site)
    GROUP BY site_id
),
in_sites AS MATERIALIZED (
    SELECT case_id, site_id, breadth, is_one_of_several, profile_id, age, lost_weight
    -- Bounded, so that an impossible duration meets the question's error and not a failing cast.
    FROM internal.survivors(on_date, least(greatest(n_years, 1), 250)::INTEGER)
    JOIN internal.site_sets USING (site_set)
    JOIN chosen_sites USING (site_id)
    WHERE years_since_previous >= n_years
)
SELECT profile_id, age, lost_weight FROM in_sites WHERE NOT is_one_of_several
UNION ALL
SELECT profile_id, age, lost_weight
FROM cases JOIN in_sites USING (case_id)
WHERE is_one_of_several
QUALIFY row_number() OVER (
    PARTITION BY person_id
    -- The order of repeat_episodes.
    ORDER BY diagnosis_date, sequence_number, try_cast(tumour_id AS DOUBLE), tumour_id, site,
        profile_id, birth_date, breadth DESC, site_id
) = 1;

-- The population figures for a question's ages; NULL where a limit lies inside a class.
--
-- internal.population_points has the classes that all years share. Other limits may still be those
-- of the years around the date, such as 90 in a file whose earlier years end with 85+.
CREATE OR REPLACE MACRO internal.points_of_ages(question_name) AS TABLE
WITH limits AS (
    SELECT age_start, age_end,
        (age_start = -1 OR bool_or(age = age_start)) AND (age_end IS NULL OR bool_or(age = age_end)) AS are_shared
    FROM query_table(question_name), internal.population_points
    GROUP BY age_start, age_end
),
as_given AS (
    SELECT sex, region, year + population_time AS time,
        internal.exact_sum(CASE WHEN age >= age_start AND age < coalesce(age_end, age + 1) THEN population END) AS people
    FROM populations, internal.population_reference, limits
    WHERE NOT are_shared
    GROUP BY sex, region, time, age_start, age_end
    HAVING bool_or(age = age_start) AND (age_end IS NULL OR bool_or(age_to = age_end))
        AND count(*) FILTER (age < age_start AND coalesce(age_to > age_start, true)) = 0
        AND count(*) FILTER (age < age_end AND coalesce(age_to > age_end, true)) = 0
)
SELECT series_id, age, time, population
FROM internal.population_points, limits
WHERE are_shared AND age >= age_start AND age < coalesce(age_end, age + 1)
UNION ALL
-- A region has nobody in the years when it did not exist.
SELECT series_id, 0, time, CASE WHEN everyone = 0 THEN 0 ELSE people END
FROM (
    SELECT series_id, time, sum(population) AS everyone
    FROM internal.population_points, limits
    WHERE NOT are_shared
    GROUP BY series_id, time
)
JOIN internal.population_series USING (series_id)
LEFT JOIN as_given USING (sex, region, time)
WHERE breakdown = 'all';

-- The people and the population of a question's sites, sexes and ages, in the regions that span its
-- window: a row for the regions that it chose, and one for the rest. Unknown region is only in a total.
CREATE OR REPLACE MACRO internal.answer(question_name, on_date, n_years) AS TABLE
WITH counted AS (
    SELECT list_has_any(region_names, ['all', region]) AS is_chosen,
        (sum(n_known) + coalesce(internal.from_fixed(sum(lost_alive)), 0))::DOUBLE AS persons
    FROM (
        SELECT profile_id, age, count(*) - count(lost_weight) AS n_known, sum(internal.to_fixed(lost_weight)) AS lost_alive
        FROM internal.survivors_once(question_name, on_date, n_years)
        GROUP BY profile_id, age
    )
    JOIN internal.profiles USING (profile_id), query_table(question_name)
    WHERE first_year <= covered_from AND list_has_any(sex_names, ['both', sex])
        AND age >= age_start AND age < coalesce(age_end, age + 1)
        AND (region <> 'unknown' OR list_has_any(region_names, ['all', 'unknown']))
    GROUP BY ALL
),
-- Sites that are all of one sex have that sex's population, unless the question leaves it out.
at_risk AS (
    SELECT covered_from, region_names,
        CASE
            WHEN count(sex) = count(*) AND min(sex) = max(sex) AND list_has_any(sex_names, ['both', min(sex)])
                THEN [min(sex)]
            ELSE sex_names
        END AS population_sexes
    FROM internal.sites, query_table(question_name)
    WHERE list_contains(site_names, site)
    GROUP BY covered_from, region_names, sex_names
),
asked_points AS (FROM internal.points_of_ages(question_name)),
living AS (
    SELECT list_has_any(region_names, ['all', region]) AS is_chosen, internal.whole_sum(people) AS population
    FROM (
        SELECT series_id, internal.whole_sum(population) AS people
        FROM internal.interpolated('asked_points', internal.decimal_year(on_date))
        GROUP BY series_id
    )
    JOIN internal.population_series USING (series_id), at_risk
    WHERE breakdown = 'all' AND first_year <= covered_from AND list_has_any(population_sexes, ['both', sex])
        AND (region NOT IN ('all', 'unknown') OR list_has_any(region_names, ['all', region]))
    GROUP BY ALL
),
-- Without joins on the outer side, which DuckDB 1.4 refuses where an argument is a column.
parts AS (
    SELECT is_chosen, persons, NULL::DOUBLE AS population FROM counted
    UNION ALL
    SELECT is_chosen, 0, population FROM living
    UNION ALL
    SELECT unnest([true, false]), 0, NULL FROM query_table(question_name)
)
SELECT is_chosen, sum(persons) AS persons, max(population) AS population FROM parts GROUP BY is_chosen;
