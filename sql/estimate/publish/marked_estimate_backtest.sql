-- A test covers some of the areas, so is hidden with any of them, and the sexes are hidden together.
-- One of earlier years rests on every duration from years_used on.
CREATE OR REPLACE TEMP VIEW marked_estimate_backtest AS
WITH tests AS (
    SELECT *, is_small_count(counted) OR is_small_count(predicted) OR EXISTS (
        FROM estimated_person_marks AS marks
        WHERE is_hidden AND age_group = 'all'
            AND marks.index_date = tested.index_date AND marks.site = tested.site AND marks.sex = tested.sex
            AND (years = duration_years OR direction = 'earlier' AND (years = 0 OR years >= years_used))
    ) AS is_revealing
    FROM estimate_backtest AS tested
)
SELECT * EXCLUDE (is_revealing) REPLACE (
        to_unit(predicted, coarse_unit()) AS predicted,
        moved_with(predicted_se, predicted, coarse_unit()) AS predicted_se,
        moved_with(predicted_lower, predicted, coarse_unit()) AS predicted_lower,
        moved_with(predicted_upper, predicted, coarse_unit()) AS predicted_upper,
        to_unit(counted, coarse_unit()) AS counted
    ),
    is_revealing OR sex <> 'both' AND coalesce(counted > 0, false)
        AND bool_or(is_revealing) OVER (PARTITION BY direction, index_date, duration_years, site) AS is_hidden
FROM tests;
