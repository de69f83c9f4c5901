-- A test covers some of the areas, so is hidden with any of them.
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
),
marked AS (
    SELECT *, coarse_unit() AS unit, unit AS counted_unit
    FROM with_sexes_hidden('tests', (direction, index_date, duration_years, site))
)
SELECT * EXCLUDE (is_rounded) FROM with_rounded_test('marked');
