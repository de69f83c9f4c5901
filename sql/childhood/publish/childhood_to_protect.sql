-- The young, and the survivors of a cancer of children, are much the same people as in the estimate of
-- all survivors. Such a row is hidden with that one.
CREATE OR REPLACE TEMP VIEW childhood_to_protect AS
WITH estimates AS (
    SELECT index_date, site, sex, area, age_group, 'estimated' AS basis, own.persons AS figure, own.n_registered,
        []::DOUBLE[] AS known_counts,
        ever.is_hidden AND ever.n_registered - own.n_registered < getvariable('min_count') AS repeats_hidden
    FROM internal.childhood_persons AS own
    LEFT JOIN (FROM estimated_person_marks WHERE years = 0) AS ever USING (index_date, site, sex, area, age_group)
)
FROM estimates_to_protect('estimates', index_date);
