-- The phases of the report's duration, or else of the longest, on each date.
CREATE TEMP VIEW report_phases AS
SELECT site, index_date, duration_years, phase, basis, is_hidden, persons, persons_lower, persons_upper, coverage,
    lacks_a_region(internal.window_start(index_date, duration_years)) AS is_partial
FROM published_prevalence_by_phase
WHERE stands_for_site(site, sex) AND region = 'all' AND breakdown = 'all' AND age_group = 'all'
    AND duration_years = (
        SELECT coalesce(max(duration_years) FILTER (duration_years = main_duration), max(duration_years))
        FROM internal.windows, report_scope
    )
ORDER BY index_date, list_position(['initial', 'continuing', 'end_of_life'], phase);
