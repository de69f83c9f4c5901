-- The cells of other views that a row of the estimate repeats, or nearly so. `cells_name` names a view
-- with `level`, `name`, `n`, the marks, and `cell`, which has the other keys. An area that has no cell
-- of its own is as secret as any of its regions.
CREATE OR REPLACE TEMP MACRO marks_by_area(cells_name) AS TABLE
WITH placed AS (
    SELECT cell, name AS area, true AS is_own, n, is_hidden, holds_hidden
    FROM query_table(cells_name) WHERE level = 'area' OR name = 'all'
    UNION ALL
    SELECT cell, area, false, n, is_hidden, holds_hidden
    FROM query_table(cells_name) JOIN internal.area_regions ON region = name
    WHERE level = 'region' AND area <> 'all'
)
SELECT unnest(cell), area, list(n) FILTER (is_own) AS known_counts,
    coalesce(bool_or(is_hidden) FILTER (is_own), bool_or(is_hidden)) AS repeats_hidden,
    bool_or(is_hidden OR holds_hidden) AS rests_on_hidden
FROM placed
GROUP BY cell, area;

-- Lays out the rows of an estimate, which have their `figure` and the columns of marks_by_area.
-- A row that is all model is protected by its figure. One that holds everyone in its grand total goes
-- with that, since hiding it alone would hide nothing.
CREATE OR REPLACE TEMP MACRO estimates_to_protect(rows_name, period) AS TABLE
SELECT * EXCLUDE (known_counts, repeats_hidden),
    CASE
        WHEN basis = 'projected' THEN figure
        WHEN n_registered = 0 AND figure > 0 THEN least(figure, getvariable('min_count'))
        ELSE n_registered
    END AS n,
    is_small_count(figure) OR coalesce(n_registered > 0 AND CASE
        WHEN n_registered > max(n_registered) FILTER (is_grand) OVER one_table - 1e-9
            THEN bool_or(repeats_hidden) FILTER (is_grand) OVER one_table
        ELSE repeats_hidden
    END, false) AS is_revealing,
    coalesce(list_min(list_transform(known_counts, lambda known: abs(known - n_registered))) < 1e-6, false) AS is_known_count,
    cell_worth(sex, age_group, area, 'all') AS worth
FROM (SELECT *, sex = 'both' AND area = 'all' AND age_group = 'all' AS is_grand FROM query_table(rows_name))
WINDOW one_table AS (PARTITION BY period, site);

-- `ever` goes with the longest duration, which for the young holds the same people.
CREATE OR REPLACE TEMP VIEW estimated_persons_to_protect AS
WITH cells AS (
    SELECT struct_pack(index_date, years, site, sex, age_group) AS cell, level, name, n, is_hidden, holds_hidden
    FROM (
        SELECT *, years_to AS years FROM prevalence_marks WHERE kind = 'within' AND breakdown = 'all'
        UNION ALL
        SELECT *, 0 FROM prevalence_marks
        WHERE kind <> 'band' AND breakdown = 'all'
        QUALIFY years_to = max(years_to) OVER (PARTITION BY index_date)
    )
),
estimates AS (
    FROM (
        SELECT index_date, coalesce(duration_years, 0) AS years, site, sex, area, age_group, basis,
            persons AS figure, n_registered
        FROM estimated_prevalence
    )
    LEFT JOIN marks_by_area('cells') USING (index_date, years, site, sex, area, age_group)
)
FROM estimates_to_protect('estimates', (index_date, years));

CREATE OR REPLACE TEMP VIEW estimated_cases_to_protect AS
WITH cells AS (
    SELECT struct_pack(year, site, sex, age_group := 'all') AS cell, 'region' AS level, region AS name,
        n, is_hidden, holds_hidden
    FROM incidence_marks
    WHERE breakdown = 'all'
),
estimates AS (
    FROM (SELECT year, site, sex, area, age_group, basis, cases AS figure, n_registered FROM estimated_incidence)
    LEFT JOIN marks_by_area('cells') USING (year, site, sex, area, age_group)
)
FROM estimates_to_protect('estimates', year);
