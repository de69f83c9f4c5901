CREATE OR REPLACE TEMP VIEW keyed_childhood_survivors AS
WITH totals AS (
    SELECT index_date AS period, area, persons AS figure, n_registered AS counted
    FROM internal.childhood_persons
    WHERE sex = 'both' AND age_group = 'all'
)
FROM internal.childhood_persons
LEFT JOIN (SELECT * RENAME (period AS index_date) FROM area_weights('totals')) USING (index_date, area);
