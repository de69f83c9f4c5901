-- Five years, or the nearest that is given.
CREATE TEMP TABLE report_survival_years AS
SELECT years FROM internal.net_survival_cells ORDER BY abs(years - 5), years LIMIT 1;

-- Net survival in percent at those years, in the latest period and by age.
CREATE TEMP VIEW report_net_survival AS
SELECT site, from_year, to_year, years, age_group, age_from, icss,
    bool_or(is_hidden) AS is_hidden,
    bool_or(lacks_a_region(from_year)) AS is_partial,
    100 * max(survival) FILTER (method = 'observed') AS observed,
    100 * max(survival) FILTER (method = 'pohar_perme') AS net,
    100 * max(survival_lower) FILTER (method = 'pohar_perme') AS net_lower,
    100 * max(survival_upper) FILTER (method = 'pohar_perme') AS net_upper
FROM published_net_survival
WHERE approach = 'period' AND stands_for_site(site, sex) AND region = 'all' AND breakdown = 'all'
    AND years = (FROM report_survival_years)
GROUP BY ALL
ORDER BY age_from NULLS LAST, age_group;
