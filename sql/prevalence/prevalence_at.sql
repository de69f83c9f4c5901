-- The columns of `prevalence` for any date and duration: prevalence_at('2018-06-30', 3). It raises
-- an error if the registry does not span the window.
--
-- On a configured date the stored limits are used, so that the two agree to the last digit.
CREATE OR REPLACE MACRO prevalence_at(on_date, years) AS TABLE
WITH stored AS (
    SELECT stratum_id, span_id, persons_lower AS stored_lower, persons_upper AS stored_upper
    FROM internal.prevalence_cells
    WHERE index_date = on_date::DATE AND duration_years = years AND NOT is_band
),
cells AS (
    SELECT counted.*,
        coalesce(stored_lower, poisson_lower(n_alive + n_lost_alive, confidence := settings.confidence)) AS persons_lower,
        coalesce(stored_upper, poisson_upper(n_alive + n_lost_alive, confidence := settings.confidence)) AS persons_upper
    FROM internal.cells_at(on_date, [years::INTEGER], false) AS counted
    LEFT JOIN stored USING (stratum_id, span_id)
    CROSS JOIN internal.settings
    WHERE is_published
)
SELECT * EXCLUDE (years_from, years_to, is_band, stratum_id, span_id)
FROM internal.cells_with_labels('cells')
WHERE (SELECT count(*) FROM internal.covered_window(on_date, years)) = 1
ORDER BY stratum_id, span_id;
