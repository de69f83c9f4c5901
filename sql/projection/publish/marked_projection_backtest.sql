-- `counted` is a row of national_prevalence, and is rounded as it is there.
CREATE OR REPLACE TEMP VIEW marked_projection_backtest AS
WITH tests AS (
    SELECT projection_backtest.*, is_hidden OR is_small_count(predicted) AS is_revealing, unit, unit AS counted_unit
    FROM projection_backtest
    JOIN (FROM marked_national_prevalence WHERE area = 'all' AND age_group = 'all')
        USING (index_date, duration_years, site, sex)
),
marked AS (FROM with_sexes_hidden('tests', (index_date, duration_years, site)))
FROM with_rounded_test('marked');
