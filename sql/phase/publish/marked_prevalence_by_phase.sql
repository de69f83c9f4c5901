-- A cell is hidden in all its phases and durations, which would otherwise fill each other's gaps.
-- Only one with nobody in it stays. Modelled figures are weighted totals.
CREATE OR REPLACE TEMP VIEW marked_prevalence_by_phase AS
WITH marks AS (
    SELECT index_date, duration_years, site, sex, breakdown, category, age_group,
        n > 0 AND bool_or(is_hidden) OVER (PARTITION BY index_date, site, sex, breakdown, category, age_group) AS is_hidden
    FROM phase_marks
),
marked AS (
    SELECT cells.*, is_hidden, CASE WHEN basis = 'modelled' THEN sign(coarse_unit()) * round(persons) END AS rounded
    FROM prevalence_by_phase AS cells
    JOIN marks USING (index_date, duration_years, site, sex, breakdown, category, age_group)
    WHERE region = 'all'
)
FROM with_moved_persons('marked');
