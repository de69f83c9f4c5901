-- Every standard shows the same cases, so has the same mark. A standardised rate is always rounded,
-- since it weights counts by age.
CREATE OR REPLACE TEMP VIEW marked_incidence_rates AS
WITH marked AS (
    SELECT incidence_rates.*, is_hidden, CASE WHEN standard <> 'crude' THEN per_100k_se END AS count_se
    FROM incidence_rates JOIN incidence_marks USING (year, site, sex, region, breakdown, category)
)
FROM with_rounded_rates('marked');
