-- The groups that have figures, with the shares in percent.
CREATE TEMP VIEW report_cure AS
SELECT site, sex, age_group, age_from, is_hidden, years_to_cure, years_to_cure_lower, years_to_cure_upper,
    100 * COLUMNS('^cure.*(fraction|share|lower|upper)$')
FROM published_cure_indicators
WHERE cure_fraction IS NOT NULL OR is_hidden
ORDER BY age_from NULLS LAST;
