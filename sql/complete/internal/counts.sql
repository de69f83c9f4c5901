-- Those of first_tumours who count on a date, with the chance that they are alive. A row stands for
-- every group in its site set, but not for all sites if has_unseen_earlier.
CREATE TEMP MACRO first_survivors(on_date) AS TABLE
SELECT case_id, site_set, sex, age, diagnosis_ymd, coalesce(lost_weight, 1) AS weight,
    case_id IN (SELECT case_id FROM internal.episodes WHERE has_unseen_earlier) AS has_unseen_earlier
FROM internal.survivors(on_date, 250)  -- years: longer than any registry has run
JOIN internal.profiles USING (profile_id)
WHERE previous_ymd = 0 AND first_year = (SELECT settings.first_year FROM internal.settings);

-- The count that complete prevalence starts from, by year of age (-1 if unknown), and the part of
-- it diagnosed from a later year on.
CREATE TEMP MACRO first_survivor_counts(on_date, later_year) AS TABLE
WITH by_set AS (
    SELECT site_set, sex, age, has_unseen_earlier, internal.year_of(diagnosis_ymd) >= later_year AS is_later,
        sum(internal.to_fixed(weight)) AS weights
    FROM first_survivors(on_date)
    GROUP BY ALL
)
SELECT site, by_set.sex, age,
    internal.from_fixed(sum(weights)) AS observed,
    coalesce(internal.from_fixed(sum(weights) FILTER (is_later)), 0) AS later
FROM by_set JOIN internal.site_sets USING (site_set) JOIN internal.sites USING (site_id)
WHERE NOT (site_id = 0 AND has_unseen_earlier)
GROUP BY site, by_set.sex, age
ORDER BY site, by_set.sex, age;

-- The people behind one site and sex's first_survivor_counts, for resampling.
CREATE TEMP MACRO site_survivors(on_date, wanted_site, wanted_sex) AS TABLE
SELECT case_id, age, weight
FROM first_survivors(on_date)
WHERE site_set IN (SELECT site_set FROM internal.site_sets WHERE site_id = wanted_site)
    AND sex = wanted_sex AND NOT (wanted_site = 0 AND has_unseen_earlier)
ORDER BY case_id;

-- The rows of internal.complete_populations on a date: the regions covered since first_year.
CREATE TEMP MACRO founding_populations(on_date) AS TABLE
WITH totals AS (
    SELECT subgroup_id AS denominator_id, age, internal.whole_sum(population) AS population
    FROM internal.series_at(internal.decimal_year(on_date)) JOIN internal.subgroup_series USING (series_id)
    WHERE first_year <= (SELECT settings.first_year FROM internal.settings)
    GROUP BY ALL
)
SELECT on_date::DATE AS index_date, site, sex, age AS age_from,
    lead(age) OVER (PARTITION BY stratum_id ORDER BY age) AS age_to, population
FROM internal.strata JOIN totals USING (denominator_id)
WHERE region = 'all' AND breakdown = 'all'
ORDER BY stratum_id, age;

-- The given counts in order, with unknown age as the class from -1 to 0.
CREATE TEMP VIEW given_cells AS
SELECT site, sex, coalesce(age_from, -1) AS age_from,
    CASE WHEN age_from IS NULL THEN 0 ELSE age_to END AS age_to,
    persons::DOUBLE AS observed, population
FROM internal.given_counts
ORDER BY site, sex, coalesce(given_counts.age_from, -1);

-- The rows of internal.complete_populations, from the given counts. People of unknown age or sex
-- need no population of their own.
CREATE TEMP VIEW given_populations AS
WITH known AS (
    FROM given_cells WHERE population IS NOT NULL OR (age_from >= 0 AND sex <> 'unknown')
)
SELECT make_date(last_year, 12, 31) AS index_date, site, sex, age_from, age_to,
    internal.whole_sum(population) AS population
FROM (FROM known UNION ALL SELECT * REPLACE ('both' AS sex) FROM known), internal.settings
GROUP BY ALL
ORDER BY ALL;

-- The first age of a range, or an error if the range is not made of complete prevalence's classes.
CREATE OR REPLACE MACRO internal.whole_classes(youngest, oldest) AS TABLE
SELECT CASE
    WHEN youngest IS NULL OR youngest < 0 OR oldest < youngest
        OR youngest <> floor(youngest) OR oldest <> floor(oldest)
        THEN error('Give the youngest and the oldest age in whole years, such as (15, 39), or (65, NULL) for 65 and over.')
    WHEN split IS NOT NULL
        THEN error(format('The range splits the age class {}. Start at the first age of a class, and end at the last age of one or at NULL.', split))
    ELSE youngest
END::INTEGER AS first_age
FROM (
    SELECT min(age_from || coalesce('-' || (age_to - 1), '+')) AS split
    FROM internal.complete_cells
    WHERE age_from >= 0 AND (
        (age_from < youngest AND youngest < coalesce(age_to, 1000))
        OR (age_from <= oldest AND oldest + 1 < coalesce(age_to, 1000))
    )
);
