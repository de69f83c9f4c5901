-- No other view counts by age at diagnosis, so an exact figure could be subtracted from theirs.
CREATE OR REPLACE TEMP VIEW marked_childhood_survivors AS
SELECT survivors.* REPLACE (
    to_unit(survivors.n_registered, coarse_unit()) AS n_registered,
    to_unit(persons, coarse_unit()) AS persons,
    moved_with(persons_se, persons, coarse_unit()) AS persons_se,
    moved_with(persons_lower, persons, coarse_unit()) AS persons_lower,
    moved_with(persons_upper, persons, coarse_unit()) AS persons_upper
), is_hidden
FROM childhood_survivors AS survivors
JOIN childhood_marks USING (index_date, site, sex, area, age_group);
