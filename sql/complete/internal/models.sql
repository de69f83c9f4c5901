-- What the completeness models are fitted on: each person's first tumour of a site, in the regions
-- covered since first_year. For all sites, it leaves out people whose sequence number shows an
-- earlier tumour, since the index already stands for them.
--
-- The columns are in the order that the cure model's likelihood wants its cases in. Sexes and regions
-- are numbered in the order of their names, days count from 1970, and an unknown `age` is -1.
CREATE TEMP MACRO first_tumours(wanted_site) AS TABLE
WITH numbered AS (
    SELECT profile_id, first_year,
        (list_position(['female', 'male', 'unknown'], sex) - 1)::TINYINT AS sex,
        (dense_rank() OVER (ORDER BY region) - 1)::INTEGER AS region
    FROM internal.profiles
)
SELECT sex, died, days_of_follow_up(diagnosis_date, alive_until, died) AS days,
    (diagnosis_date - DATE '1970-01-01')::INTEGER AS diagnosis_day,
    coalesce(age_days, 0) AS age_days,
    coalesce(internal.completed_years(birth_ymd, diagnosis_ymd), -1) AS age,
    region, case_id
FROM internal.episodes JOIN numbered USING (profile_id)
WHERE site_set IN (SELECT site_set FROM internal.site_sets WHERE site_id = wanted_site)
    AND previous_ymd = 0
    AND first_year = (SELECT settings.first_year FROM internal.settings)
    AND NOT (wanted_site = 0 AND has_unseen_earlier);

-- The mid-year population by sex, year and age class, in the regions covered since first_year.
-- It is NULL where one of those regions has none.
CREATE TEMP TABLE incidence_person_years AS
WITH years AS (SELECT unnest(range(first_year, last_year + 1))::INTEGER AS year FROM internal.settings),
figures AS (SELECT year, figures.* FROM years, internal.series_at(year + 0.5) AS figures)
SELECT sex, year, age, internal.whole_sum(population) AS person_years
FROM figures JOIN internal.population_series USING (series_id)
WHERE breakdown = 'all' AND age >= 0
    AND first_year = (SELECT settings.first_year FROM internal.settings)
GROUP BY sex, year, age;

-- The rows of internal.incidence_cells, from the population's own classes in `incidence_classes`.
CREATE TEMP MACRO incidence_by_age_group() AS TABLE
SELECT site, sex, year, span_id,
    internal.exact_sum(person_years) AS person_years,
    sum(observed_cases) AS observed_cases,
    internal.whole_sum(fitted_cases) AS fitted_cases
FROM incidence_classes
JOIN internal.ages USING (age)
JOIN internal.span_classes USING (age_class)
JOIN internal.age_spans USING (span_id)
WHERE is_published AND NOT is_total
GROUP BY site, sex, year, span_id
ORDER BY site, sex, year, span_id;
