-- All ages only: by age, `predicted` is a multiple of a count that no view publishes.
CREATE OR REPLACE TEMP VIEW marked_complete_prevalence_backtest AS
WITH tests AS (
    SELECT *, is_small_count(counted) OR is_small_count(predicted) OR EXISTS (
        FROM prevalence_marks AS marks, internal.settings
        WHERE is_hidden AND marks.site = tested.site AND marks.sex = tested.sex AND marks.age_group = 'all'
            AND index_date = make_date(last_year, 12, 31) AND name = 'all' AND breakdown = 'all'
            AND (kind = 'complete' OR kind = 'within' AND years_to = years_used)
    ) AS is_revealing
    FROM complete_prevalence_backtest AS tested
    WHERE age_group = 'all'
),
marked AS (
    SELECT *, coarse_unit() AS unit, sign(unit) AS counted_unit FROM with_sexes_hidden('tests', site)
)
FROM with_rounded_test('marked');
