-- The figure to quote: people living with cancer in each area and the whole country, now and in the
-- projected years. It corrects the count for all that is turned on, at once, and its limits carry the
-- error of every part. Rows without is_total add up, for one date and duration.
CREATE OR REPLACE VIEW estimated_prevalence AS
SELECT index_date,
    CASE duration_years WHEN 1 THEN '1 year' ELSE coalesce(duration_years || ' years', 'ever') END AS duration,
    duration_years, site, sex, area, age_group, age_from, is_total, basis,
    persons, persons_se, persons_lower, persons_upper, population,
    internal.per_100k(persons, population) AS per_100k,
    internal.per_100k(persons_se, population) AS per_100k_se,
    internal.per_100k(persons_lower, population) AS per_100k_lower,
    internal.per_100k(persons_upper, population) AS per_100k_upper,
    n_registered, n_late, n_uncovered, n_before_registry, n_future
FROM (FROM internal.estimated_persons UNION ALL BY NAME FROM internal.plain_persons);

COMMENT ON COLUMN estimated_prevalence.duration IS 'How recently the people were diagnosed, such as 5 years, or ever. Durations overlap: choose one.';
COMMENT ON COLUMN estimated_prevalence.duration_years IS 'Diagnosed fewer than this many completed years before the index date; NULL for ever.';
COMMENT ON COLUMN estimated_prevalence.is_total IS 'True if the row overlaps others. Rows without it add up, for one date and duration.';
COMMENT ON COLUMN estimated_prevalence.basis IS 'counted if it is the count as it stands; estimated if the count is corrected; projected after the registry''s last year.';
COMMENT ON COLUMN estimated_prevalence.persons IS 'People living with the diagnosis: the sum of the five parts.';
COMMENT ON COLUMN estimated_prevalence.population IS 'The area''s whole population on the index date, covered or not.';
COMMENT ON COLUMN estimated_prevalence.n_registered IS 'Those in the registry. On a projected date, those of them who are expected to live until then.';
COMMENT ON COLUMN estimated_prevalence.n_late IS 'Those diagnosed where there was a registry, but not reported yet.';
COMMENT ON COLUMN estimated_prevalence.n_uncovered IS 'Those diagnosed in a region without a registry that year, while their area had one.';
COMMENT ON COLUMN estimated_prevalence.n_before_registry IS 'Those diagnosed only before their area''s first registry began.';
COMMENT ON COLUMN estimated_prevalence.n_future IS 'Those diagnosed after the registry''s last year, and not already in another part.';
