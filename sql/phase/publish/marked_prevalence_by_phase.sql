-- A cell is hidden in all its phases and durations, which would otherwise fill each other's gaps.
-- Only one with nobody in it stays. Modelled figures are weighted totals.
CREATE OR REPLACE TEMP VIEW marked_prevalence_by_phase AS
WITH marks AS (
    SELECT index_date, duration_years, site, sex, breakdown, category, age_group,
        n > 0 AND bool_or(is_hidden) OVER (PARTITION BY index_date, site, sex, breakdown, category, age_group) AS is_hidden
    FROM phase_marks
)
SELECT cells.* EXCLUDE (unit) REPLACE (
        to_unit(persons, unit) AS persons,
        moved_with(persons_se, persons, unit) AS persons_se,
        moved_with(persons_lower, persons, unit) AS persons_lower,
        moved_with(persons_upper, persons, unit) AS persons_upper
    ), is_hidden, unit IS NOT NULL AS is_rounded
FROM (SELECT *, CASE WHEN basis = 'modelled' THEN sign(coarse_unit()) END AS unit FROM prevalence_by_phase) AS cells
JOIN marks USING (index_date, duration_years, site, sex, breakdown, category, age_group)
WHERE region = 'all';
