-- The count that complete prevalence starts from, by year of age (-1 if unknown), and the part of
-- it diagnosed from a later year on.
CREATE TEMP MACRO first_survivor_counts(on_date, later_year) AS TABLE
WITH by_set AS (
    SELECT site_set, sex, age, has_unseen_earlier, diagnosis_ymd // 10000 >= later_year AS is_later,
        count(*) FILTER (weight = 1) AS n_whole,
        coalesce(sum(internal.to_fixed(weight)) FILTER (weight <> 1), 0) AS fractions
    FROM first_survivors(on_date)
    GROUP BY ALL
)
SELECT site, by_set.sex, age,
    sum(n_whole) + internal.from_fixed(sum(fractions)) AS observed,
    coalesce(sum(n_whole) FILTER (is_later) + internal.from_fixed(sum(fractions) FILTER (is_later)), 0) AS later
FROM by_set JOIN internal.site_sets USING (site_set) JOIN internal.sites USING (site_id)
WHERE NOT (site_id = 0 AND has_unseen_earlier)
GROUP BY site, by_set.sex, age
ORDER BY site, by_set.sex, age;
