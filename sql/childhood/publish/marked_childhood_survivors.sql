-- No other view counts by age at diagnosis, so an exact figure could be subtracted from theirs.
CREATE OR REPLACE TEMP VIEW marked_childhood_survivors AS
WITH marked AS (
    SELECT survivors.* REPLACE (to_unit(survivors.n_registered, coarse_unit()) AS n_registered),
        is_hidden, coarse_unit() * round(persons / coarse_unit()) AS rounded
    FROM childhood_survivors AS survivors
    JOIN childhood_marks USING (index_date, site, sex, area, age_group)
)
SELECT * EXCLUDE (is_rounded) FROM with_moved_persons('marked');
