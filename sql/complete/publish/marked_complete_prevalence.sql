-- `observed` is protected together with the durations that it holds. What is added to it weights counts
-- by age classes that no view shows, so is always rounded.
CREATE OR REPLACE TEMP VIEW marked_complete_prevalence AS
WITH marked AS (
    SELECT complete_prevalence.*, is_hidden,
        weighted_unit(persons / nullif(observed, 0)) AS unit,
        CASE
            WHEN abs(persons - observed) > 1e-6 THEN round(observed + unit * round((persons - observed) / unit))
        END AS rounded
    FROM complete_prevalence
    JOIN (FROM prevalence_marks WHERE kind = 'complete') USING (index_date, site, sex, age_group)
),
errors_moved AS (
    SELECT * REPLACE (
        moved_to(persons_se_naive, persons, rounded) AS persons_se_naive,
        moved_to(persons_se_bootstrap, persons, rounded) AS persons_se_bootstrap
    )
    FROM marked
)
FROM with_rounded_persons('errors_moved');
