-- Where one person's rows repeat or contradict each other. The first of a set of duplicates is not
-- counted; every row of a person with a contradiction is. Imputed dates contradict nothing.
CREATE TEMP VIEW person_findings AS
WITH repeats AS MATERIALIZED (
    SELECT row_id, person_number, site, site_group, region, diagnosis_date, exclusion,
        CASE WHEN sex::VARCHAR <> 'unknown' THEN sex END AS known_sex,
        CASE WHEN NOT is_birth_imputed THEN birth_date END AS known_birth,
        CASE WHEN died AND NOT is_exit_imputed THEN exit_date END AS known_death
    FROM repeat_rows JOIN (SELECT person_id, person_number FROM repeat_follow_up) USING (person_id)
    WHERE is_usable
),
contradicted AS (
    SELECT person_number,
        min(known_sex) <> max(known_sex) AS has_two_sexes,
        min(known_birth) <> max(known_birth) AS has_two_births,
        min(known_death) <> max(known_death) AS has_two_deaths
    FROM repeats
    GROUP BY person_number
    HAVING has_two_sexes OR has_two_births OR has_two_deaths
),
duplicates AS (
    SELECT row_id, true AS is_duplicate
    FROM repeats
    JOIN (
        SELECT person_number, site, diagnosis_date, min(row_id) AS first_row
        FROM repeats WHERE exclusion IS NULL GROUP BY ALL HAVING count(*) > 1
    ) AS sets ON repeats.person_number = sets.person_number AND repeats.diagnosis_date = sets.diagnosis_date
        AND repeats.site IS NOT DISTINCT FROM sets.site
    WHERE row_id <> first_row
)
SELECT site_group::VARCHAR AS site_group, region::VARCHAR AS region, year(diagnosis_date) AS year,
    count(*) FILTER (is_duplicate) AS duplicate,
    count(*) FILTER (has_two_sexes) AS two_sexes,
    count(*) FILTER (has_two_births) AS two_birth_dates,
    count(*) FILTER (has_two_deaths) AS two_death_dates
FROM repeats
LEFT JOIN contradicted USING (person_number)
LEFT JOIN duplicates USING (row_id)
WHERE exclusion IS NULL AND (is_duplicate OR contradicted.person_number IS NOT NULL)
GROUP BY ALL;
