-- The back-test of those diagnosed before the registry, over all its years.
CREATE TEMP VIEW report_history_backtest AS
SELECT tests.*
FROM published_estimate_backtest AS tests
WHERE direction = 'earlier' AND stands_for_site(site, sex) AND predicted IS NOT NULL AND counted > 0
QUALIFY duration_years = max(duration_years) OVER (PARTITION BY site);
