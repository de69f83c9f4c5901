-- The atoms of one date or year, and the rows that each is in. `live` is the project's database.
CREATE OR REPLACE TEMP TABLE members AS
WITH groups AS (
    SELECT age_group, age_from, lead(age_from, 1, 999) OVER (ORDER BY age_from) AS age_to
    FROM (SELECT DISTINCT age_group, age_from FROM live.prevalence WHERE age_group NOT IN ('all', 'unknown'))
),
durations AS (SELECT DISTINCT duration_years AS years FROM live.prevalence UNION SELECT 999),
counts AS (
    SELECT site_group AS leaf, sex AS own_sex, region, coalesce(age_group, 'unknown') AS age_group,
        CASE WHEN $is_persons THEN (SELECT min(years) FROM durations WHERE years > $year - year(diagnosis_date)) ELSE 1 END AS band,
        count(*) AS n, max(year(diagnosis_date)) AS year
    FROM live.cases LEFT JOIN groups ON CASE WHEN $is_persons THEN $year - year(birth_date) ELSE age_at_diagnosis END
        BETWEEN age_from AND age_to - 1
    WHERE list_contains($leaves, site_group) AND CASE
        WHEN $is_persons THEN year(diagnosis_date) <= $year AND NOT death_certificate_only
            AND (vital_status <> 'dead' OR year(last_contact_date) > $year)
        ELSE year(diagnosis_date) = $year
    END
    GROUP BY ALL
),
atoms AS (
    SELECT * REPLACE (coalesce(n, 0) AS n, coalesce(year, $year + 1 - least(band, 100), $year) AS year)
    FROM (SELECT DISTINCT leaf, own_sex FROM counts)
    CROSS JOIN (SELECT DISTINCT region FROM counts)
    CROSS JOIN (SELECT DISTINCT age_group FROM counts)
    CROSS JOIN (SELECT DISTINCT band FROM counts)
    LEFT JOIN counts USING (leaf, own_sex, region, age_group, band)
),
people AS (
    SELECT region, area, first_year, sex, age_group, sum(population) AS people
    FROM live.populations JOIN live.regions USING (region) JOIN groups ON age BETWEEN age_from AND groups.age_to - 1
    WHERE year = $year GROUP BY ALL
),
shares AS (
    SELECT standard AS norm, age_group, sum(weight) / sum(sum(weight)) OVER (PARTITION BY standard) AS share
    FROM live.standard_populations AS classes JOIN groups ON classes.age_from BETWEEN groups.age_from AND groups.age_to - 1
    WHERE standard IN (SELECT standard FROM live.incidence_rates) GROUP BY standard, age_group
),
spans AS (
    SELECT kind, years, CASE WHEN kind = 'year' THEN kind ELSE kind || ' ' || years END AS span,
        CASE kind WHEN 'year' THEN $year ELSE greatest($year + 1 - years, (SELECT min(first_year) FROM live.regions)) END AS start
    FROM (SELECT unnest(['within', 'band', 'estimate']) AS kind, years FROM durations WHERE $is_persons
        UNION ALL SELECT 'year', 1 WHERE NOT $is_persons)
),
placed AS (
    SELECT atoms.*, area, kind, span, years, unnest(['region ' || region, 'region all', 'area ' || area, 'area all']) AS place,
        CASE kind WHEN 'band' THEN $year + 1 - (SELECT max(duration_years) FROM live.prevalence WHERE year(index_date) = $year)
            WHEN 'estimate' THEN $year + 1 - least(band, $year + 1 - first_year) ELSE start END AS start,
        first_year
    FROM (SELECT row_number() OVER (ORDER BY leaf, own_sex, region, age_group, band) - 1 AS atom, * FROM atoms) AS atoms
    JOIN live.regions USING (region)
    JOIN spans ON kind = 'year' OR band = years OR band < years AND kind <> 'band'
)
SELECT atom, n, span, place, site, sex, age, norm,
    coalesce((SELECT avg(factor) FROM live.delay_factors AS f WHERE f.site = leaf AND f.year = placed.year), 1) AS factor,
    coalesce((
        SELECT sum(people) / sum(people) FILTER (people.first_year <= start) FROM people
        WHERE people.area = placed.area AND people.sex = own_sex AND people.age_group = placed.age_group
    ), 1) AS scale,
    coalesce((
        SELECT any_value(persons / nullif(observed, 0)) FROM live.complete_prevalence AS ever
        WHERE years = 999 AND year(index_date) = $year AND ever.site = leaf AND ever.sex = own_sex
            AND ever.age_group = placed.age_group
    ), 1) AS history,
    coalesce(100000 * coalesce(share, 1) / (
        SELECT sum(people) FROM people
        WHERE people.first_year <= start AND place IN ('region all', 'region ' || people.region)
            AND sexes.sex IN (people.sex, 'both') AND (norm = 'crude' OR people.age_group = placed.age_group)
    ), 0) AS rate
FROM placed
JOIN (SELECT unnest($sites) AS site, unnest($leaves) AS leaf) USING (leaf)
JOIN (FROM shares UNION ALL SELECT 'crude', age_group, NULL FROM (SELECT DISTINCT age_group FROM atoms)) USING (age_group),
    unnest([own_sex, 'both']) AS sexes(sex), unnest([age_group, 'all']) AS ages(age)
WHERE first_year <= start AND (norm = 'crude' OR age = 'all')
