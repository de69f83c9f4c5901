-- The first age of a range, or an error if the range is not made of complete prevalence's classes.
CREATE OR REPLACE MACRO internal.whole_classes(youngest, oldest) AS TABLE
SELECT CASE
    WHEN youngest IS NULL OR youngest < 0 OR oldest < youngest
        OR youngest <> floor(youngest) OR oldest <> floor(oldest)
        THEN error('Give the youngest and the oldest age in whole years, such as (15, 39), or (65, NULL) for 65 and over.')
    WHEN split IS NOT NULL
        THEN error(format('The range splits the age class {}. Start at the first age of a class, and end at the last age of one or at NULL.', split))
    ELSE youngest
END::INTEGER AS first_age
FROM (
    SELECT min(age_from || coalesce('-' || (age_to - 1), '+')) AS split
    FROM internal.complete_cells
    WHERE age_from >= 0 AND (
        (age_from < youngest AND youngest < coalesce(age_to, 1000))
        OR (age_from <= oldest AND oldest + 1 < coalesce(age_to, 1000))
    )
);
