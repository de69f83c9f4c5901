-- The figures of an estimate without totals over sex, area or age, one to a row. The two names are
-- those of estimated_prevalence and estimated_incidence, or of their published forms.
--
-- SUM passes over NULL. So where a part of a year and site cannot be estimated, all of it is NULL.
CREATE OR REPLACE MACRO internal.bi_figures(prevalence_name, incidence_name) AS TABLE
WITH figures AS (
    SELECT * EXCLUDE (index_date), year(index_date)::INTEGER AS year, persons AS figure, population AS people,
        'persons_' || coalesce(duration_years || 'y', 'ever') AS measure
    FROM query_table(prevalence_name)
    WHERE month(index_date) = 12 AND day(index_date) = 31
    UNION ALL BY NAME
    SELECT *, cases AS figure, person_years AS people, 'new_cases' AS measure FROM query_table(incidence_name)
    -- Only a publication has this column.
    UNION ALL BY NAME
    SELECT false AS is_hidden WHERE false
),
placed AS (
    SELECT year, site, sex, area, age_group, age_from, is_total, basis, measure, figure, people,
        coalesce(is_hidden, false) AS is_hidden,
        NOT is_total OR sex <> 'both' AND age_group <> 'all'
            AND (area <> 'all' OR bool_and(area = 'all') OVER ()) AS is_cell,
        sex <> 'unknown' AND area <> 'unknown' AND age_group <> 'unknown' AS is_known
    FROM figures
)
SELECT year, site, sex, area, age_group, age_from, is_total, basis, measure, is_hidden,
    CASE WHEN NOT bool_or(is_known AND figure IS NULL AND NOT is_hidden) OVER one_sum THEN figure END AS figure,
    CASE WHEN NOT bool_or(is_known AND people IS NULL) OVER one_sum THEN people END AS people
FROM placed
WINDOW one_sum AS (PARTITION BY year, site, measure)
QUALIFY is_cell;

-- Those figures side by side, for the sites that share no tumour and for `all`.
CREATE OR REPLACE MACRO internal.bi_rows(prevalence_name, incidence_name) AS TABLE
WITH bi_cells AS MATERIALIZED (
    FROM internal.bi_figures(prevalence_name, incidence_name) WHERE site = 'all' OR NOT is_total
)
SELECT year, site, site_name, sex, area, age_group, age_from,
    internal.age_label(age_group, age_from, CASE WHEN max(age_from) OVER () < 100 THEN 2 ELSE 3 END) AS age_label,
    CASE
        WHEN bool_or(basis = 'projected') THEN 'projected'
        WHEN bool_or(basis = 'estimated') THEN 'estimated'
        ELSE 'counted'
    END AS basis,
    max(people) FILTER (measure <> 'new_cases') AS population,
    max(people) FILTER (measure = 'new_cases') AS person_years,
    max(figure) FILTER (measure = 'new_cases') AS new_cases,
    -- A column for each row of bi_duration_columns.
    max(figure) FILTER (measure = 'persons_ever') AS persons_ever,
    bool_or(is_total) AS is_total, bool_or(is_hidden) AS is_hidden
FROM bi_cells JOIN internal.site_names('bi_cells') USING (site)
GROUP BY year, site, site_name, sex, area, age_group, age_from;

-- The columns for the durations of the last refresh.
CREATE OR REPLACE TEMP VIEW bi_duration_columns AS
SELECT 'persons_' || years || 'y' AS name,
    format('max(figure) FILTER (measure = ''{}'')', name) AS expression,
    format(
        'People alive on 31 December who were diagnosed in the last {}. Sum over sex, area and age, '
        || 'for one year and one site; never over years or sites.',
        CASE years WHEN 1 THEN 'year' ELSE years || ' years' END
    ) AS comment
FROM (
    SELECT DISTINCT unnest(json_extract(settings, '$.prevalence.durations')::INTEGER[]) AS years
    FROM (FROM refreshes ORDER BY refresh_id DESC LIMIT 1)
)
ORDER BY years;
