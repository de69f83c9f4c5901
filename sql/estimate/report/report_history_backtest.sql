-- The back-test of those diagnosed before the registry, over all its years.
CREATE TEMP VIEW report_history_backtest AS
SELECT tests.*
FROM published_estimate_backtest AS tests, report_scope
WHERE direction = 'earlier' AND sex = total_sex AND predicted IS NOT NULL AND counted > 0
QUALIFY duration_years = max(duration_years) OVER (PARTITION BY site);
