-- Sites where the lost make up over half of a total, on some date. The Poisson limits then cover too rarely.
CREATE TEMP VIEW mostly_lost_sites AS
SELECT DISTINCT site
FROM prevalence
WHERE sex = 'both' AND region = 'all' AND breakdown = 'all' AND age_group = 'all' AND n_lost_alive > persons / 2
ORDER BY site;
