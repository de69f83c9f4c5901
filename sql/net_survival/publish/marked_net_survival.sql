-- The deaths behind each figure. A few since the preceding years would show in the step between the two.
CREATE OR REPLACE TEMP VIEW net_deaths_to_protect AS
SELECT approach, from_year, to_year, years, site, sex, region, breakdown, category, age_group,
    deaths AS n, family, site_label,
    is_small_count(fewest_at_risk) AS has_few_at_risk,
    is_small_count((deaths - lag(deaths) OVER in_time)) AS is_revealing,
    cell_worth(sex, age_group, region, breakdown) AS worth
FROM internal.net_survival_cells
JOIN internal.strata USING (stratum_id)
JOIN site_families(false) USING (site)
WHERE age_group <> 'standardised'
WINDOW in_time AS (PARTITION BY approach, from_year, to_year, stratum_id, age_group ORDER BY years);

-- A standardised figure has the mark of all ages. With all its digits it would be one more equation
-- for a hidden age group.
CREATE OR REPLACE TEMP VIEW marked_net_survival AS
WITH marks AS (
    SELECT * EXCLUDE (is_hidden, age_group), age_group AS marked_group,
        is_hidden OR has_few_at_risk AS is_blanked,
        bool_or(is_hidden OR has_few_at_risk) OVER (
            PARTITION BY approach, from_year, to_year, years, site, sex, region, breakdown, category
        ) AS has_hidden_age
    FROM net_survival_marks
),
figures AS (
    SELECT *, age_group = 'standardised' AS is_mean, if(is_mean, 'all', age_group) AS marked_group FROM net_survival
)
SELECT figures.* EXCLUDE (n, deaths, marked_group, is_mean) REPLACE (
        CASE WHEN is_mean AND has_hidden_age THEN round(survival, 2) ELSE survival END AS survival,
        CASE WHEN is_mean AND has_hidden_age THEN ceil(200 * survival_se) / 200 ELSE survival_se END AS survival_se,
        CASE WHEN is_mean AND has_hidden_age THEN round(survival_lower, 2) ELSE survival_lower END AS survival_lower,
        CASE WHEN is_mean AND has_hidden_age THEN round(survival_upper, 2) ELSE survival_upper END AS survival_upper
    ),
    is_blanked AS is_hidden
FROM figures
JOIN marks USING (approach, from_year, to_year, years, site, sex, region, breakdown, category, marked_group);
