-- The cases by the years in which their follow-up began and ended. `days_before` and `days_after`
-- are the parts of those years that lie before the diagnosis and before the exit.
CREATE TEMP VIEW follow_up_years AS
SELECT region, sex, year(diagnosis_date) AS entry_year, year(last_contact_date) AS exit_year,
    count(*) AS n_cases,
    count(*) FILTER (vital_status = 'dead') AS n_deaths,
    sum(dayofyear(diagnosis_date))::DOUBLE AS days_before,
    sum(dayofyear(last_contact_date))::DOUBLE AS days_after,
    -- A year with a death whose day was imputed cannot be said to stop early.
    coalesce(max(CASE WHEN is_last_contact_imputed THEN 366 ELSE dayofyear(last_contact_date) END)
        FILTER (vital_status = 'dead'), 0) AS last_death_day
FROM cases
WHERE NOT coalesce(death_certificate_only, false)
GROUP BY ALL;

-- Each set of cases that nothing but an id tells apart, and its number of people. A later export
-- may have later follow-up, so that counts only where the birth is not exact. Copies share their
-- dates, so taking one in `step` by those keeps each set whole.
CREATE TEMP MACRO alike_cases(step) AS TABLE
SELECT region, sex, birth_date, diagnosis_date, is_exact,
    count(DISTINCT hash(person_id)) AS n_people
FROM (
    SELECT *, NOT (is_birth_imputed OR is_diagnosis_imputed OR birth_date IS NULL) AS is_exact
    FROM cases
    WHERE hash(birth_date, diagnosis_date) % step::UBIGINT = 0
)
GROUP BY region, sex, birth_date, diagnosis_date, site_group, is_exact,
    CASE WHEN NOT is_exact THEN last_contact_date END;

-- The copies in each region, sex and year, and in their totals, which are NULL and come first.
-- Where dates heap on a few days of the year, different people are often alike.
CREATE TEMP MACRO copied_cases(step) AS TABLE
WITH sets AS MATERIALIZED (SELECT *, year(diagnosis_date) AS year FROM alike_cases(step)),
spread AS (
    SELECT least(count(DISTINCT dayofyear(birth_date)), count(DISTINCT dayofyear(diagnosis_date)))
        >= greatest(least(100, count(*) / 2), 3) AS has_real_days
    FROM sets WHERE is_exact
),
cells AS (
    SELECT region, sex, year, count(*) AS n_sets, sum(n_people) AS n_people,
        count(*) FILTER (n_people > 1 AND is_exact AND has_real_days) AS n_exact_copied,
        count(*) FILTER (n_people % 2 = 0) AS n_even,
        count(*) FILTER (n_people = 2) AS n_twice,
        count(*) FILTER (n_people = 3) AS n_thrice
    FROM sets, spread
    GROUP BY ALL
)
SELECT region, sex, year, sum(COLUMNS('^n_'))::BIGINT
FROM cells
GROUP BY CUBE (region, sex, year)
HAVING sum(cells.n_people) > sum(cells.n_sets)
ORDER BY grouping(region) + grouping(sex) + grouping(year) DESC, grouping(year), year, region, sex;

-- The population of each region, sex and year.
CREATE TEMP VIEW yearly_people AS
SELECT region, sex, year, internal.exact_sum(population) AS population
FROM populations
WHERE 'unknown' NOT IN (sex, region)
GROUP BY ALL
ORDER BY region, sex, year;

-- The cases of each region, sex and year, and the nearest population within a year. Regions are
-- summed unless both inputs have them.
CREATE TEMP VIEW crude_rates AS
WITH scope AS (
    SELECT EXISTS (FROM yearly_people WHERE region <> 'all')
        AND EXISTS (FROM case_years WHERE region <> 'all') AS has_regions
),
people AS (
    SELECT CASE WHEN has_regions THEN region ELSE 'all' END AS region, sex, year,
        internal.exact_sum(population) AS population
    FROM yearly_people, scope GROUP BY ALL
),
tumours AS (
    SELECT CASE WHEN has_regions THEN region ELSE 'all' END AS region, sex, year,
        sum(n_cases)::BIGINT AS n_cases
    FROM case_years, scope GROUP BY ALL
)
SELECT region, sex, tumours.year, n_cases,
    arg_min(population, abs(people.year - tumours.year - 0.1)) AS population
FROM tumours JOIN people USING (region, sex)
WHERE abs(people.year - tumours.year) <= 1 AND population > 0
GROUP BY ALL
ORDER BY ALL;
