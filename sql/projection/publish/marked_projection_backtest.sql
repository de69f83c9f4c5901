-- `counted` is a row of national_prevalence. The sexes are hidden together.
CREATE OR REPLACE TEMP VIEW marked_projection_backtest AS
WITH tests AS (
    SELECT projection_backtest.*, is_hidden OR is_small_count(predicted) AS is_revealing, is_rounded
    FROM projection_backtest
    JOIN (FROM marked_national_prevalence WHERE area = 'all' AND age_group = 'all')
        USING (index_date, duration_years, site, sex)
)
SELECT * EXCLUDE (is_revealing),
    is_revealing OR sex <> 'both' AND coalesce(predicted + counted > 0, false)
        AND bool_or(is_revealing) OVER (PARTITION BY index_date, duration_years, site) AS is_hidden
FROM tests;
