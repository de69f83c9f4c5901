-- The patients that the cure models are fitted on, by single age at diagnosis up to `oldest`, with
-- their mean decimal year of diagnosis.
CREATE TEMP MACRO cure_patients(oldest) AS TABLE
WITH by_set AS (
    SELECT site_set, sex, has_unseen_earlier, count(*) AS n,
        least(internal.completed_years(birth_ymd, diagnosis_ymd), oldest)::INTEGER AS age,
        sum(diagnosis_date - DATE '1970-01-01') AS days
    FROM internal.episodes JOIN internal.profiles USING (profile_id)
    WHERE previous_ymd = 0 AND age_days >= 0
        AND first_year = (SELECT settings.first_year FROM internal.settings)
    GROUP BY ALL
)
SELECT site, by_set.sex, age, sum(n)::DOUBLE AS n,
    1970 + (sum(days)::DOUBLE / sum(n) + 1) / internal.days_per_year() AS year
FROM by_set JOIN internal.site_sets USING (site_set) JOIN internal.sites USING (site_id)
WHERE NOT (site_id = 0 AND has_unseen_earlier)
GROUP BY site, by_set.sex, age;

CREATE TEMP VIEW observed_cure_curves AS
FROM internal.cure_cells WHERE age_from IS NOT NULL ORDER BY site, sex, age_from, years;

-- Complete prevalence on its last date, by class of age.
CREATE TEMP VIEW complete_survivors AS
SELECT index_date, site, sex, age_from, age_to, observed,
    CASE WHEN observed = 0 THEN 0 ELSE observed * factor END AS persons
FROM internal.complete_cells
WHERE age_from >= 0 AND index_date = (SELECT max(index_date) FROM internal.complete_cells)
ORDER BY site, sex, age_from;

-- The rows of internal.cure_figures, from those of the table that `figures_name` names.
CREATE TEMP MACRO labelled_cure_figures(figures_name) AS TABLE
SELECT *, sex = 'both' OR age_group = 'all' OR site IN (SELECT site FROM site_groups WHERE is_total) AS is_total
FROM query_table(figures_name);
