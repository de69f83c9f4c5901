-- The country's childhood survivors on the last date, for the sites whose total shows any.
CREATE TEMP VIEW report_childhood AS
SELECT index_date, site, age_group, age_from, is_hidden, n_registered, persons, persons_lower, persons_upper
FROM published_childhood_survivors
WHERE sex = 'both' AND area = 'all'
QUALIFY index_date = max(index_date) OVER ()
    AND bool_or(age_group = 'all' AND coalesce(persons, n_registered) > 0) OVER (PARTITION BY index_date, site)
ORDER BY age_from NULLS LAST;
