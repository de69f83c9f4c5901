-- Clegg's A, L and B for each window, site, subgroup and span of ages that has a survivor.
--
-- One scan makes the finest counts. Each later stage spreads them over one more dimension's totals
-- and adds them up again, which keeps every join small.
CREATE OR REPLACE MACRO internal.window_counts(on_date, durations, with_bands) AS TABLE
WITH finest AS (
    SELECT site_set, profile_id, age_class, years_since, years_since_previous,
        count(*) AS n, count(lost_weight) AS n_lost, sum(internal.to_fixed(lost_weight)) AS lost_alive
    FROM internal.survivors(on_date, list_max(durations)) JOIN internal.ages USING (age)
    GROUP BY ALL
),
by_window AS (
    SELECT window_id, start_year, site_set, profile_id, age_class,
        sum(n) AS n, sum(n_lost) AS n_lost, sum(lost_alive) AS lost_alive
    FROM finest
    JOIN internal.windows_of(on_date, durations, with_bands)
        ON years_since >= years_from AND years_since < years_to AND years_since_previous >= duration_years
    GROUP BY ALL
),
by_subgroup AS (
    SELECT window_id, site_id, subgroup_id, age_class,
        sum(n) AS n, sum(n_lost) AS n_lost, sum(lost_alive) AS lost_alive
    FROM by_window JOIN internal.site_sets USING (site_set) JOIN internal.subgroup_profiles USING (profile_id)
    WHERE first_year <= start_year
    GROUP BY ALL
)
SELECT window_id, site_id, subgroup_id, span_id,
    (sum(n) - sum(n_lost))::BIGINT AS n_alive,
    sum(n_lost)::BIGINT AS n_lost,
    internal.from_fixed(sum(lost_alive)) AS n_lost_alive
FROM by_subgroup JOIN internal.span_classes USING (age_class)
GROUP BY ALL;
