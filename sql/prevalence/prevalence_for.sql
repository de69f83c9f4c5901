-- One row of limited-duration prevalence for any date, duration, sites, sexes, regions and ages:
-- prevalence_for('2020-12-31', 5, sites := ['colon', 'lung'], youngest := 50, oldest := 74). Give a
-- list or one name; NULL means all. Both ages are included, and a person counts once. It returns
-- persons and per_100k with their standard errors and Poisson limits, and population, which is NULL
-- if an age limit lies inside a class of the population. It raises an error for a name that is not
-- known, or a window that the registry does not span.
--
-- Where the refresh has stored the limits of the same count, they are used, so that the two agree to
-- the last digit.
CREATE OR REPLACE MACRO prevalence_for(
    on_date, years, sites := NULL, sexes := NULL, regions := NULL, youngest := NULL, oldest := NULL
) AS TABLE
WITH asked AS MATERIALIZED (FROM internal.question(on_date, years, sites, sexes, regions, youngest, oldest)),
chosen AS MATERIALIZED (SELECT persons, population FROM internal.answer('asked', on_date, years) WHERE is_chosen),
stored AS (
    SELECT min(persons_lower) AS stored_lower, min(persons_upper) AS stored_upper
    FROM internal.prevalence_cells, chosen
    WHERE index_date = on_date::DATE AND duration_years = years AND n_alive + n_lost_alive = persons
),
with_limits AS (
    SELECT persons, sqrt(persons) AS persons_se,
        coalesce(stored_lower, poisson_lower(persons, confidence := settings.confidence)) AS persons_lower,
        coalesce(stored_upper, poisson_upper(persons, confidence := settings.confidence)) AS persons_upper,
        population
    FROM chosen, stored, internal.settings
)
SELECT *,
    internal.per_100k(persons, population) AS per_100k,
    internal.per_100k(persons_se, population) AS per_100k_se,
    internal.per_100k(persons_lower, population) AS per_100k_lower,
    internal.per_100k(persons_upper, population) AS per_100k_upper
FROM with_limits;
