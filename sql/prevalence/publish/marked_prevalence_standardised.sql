-- A standardised figure is hidden with the plain one. It is always rounded, since it weights counts by
-- age classes that no view shows.
CREATE OR REPLACE TEMP VIEW marked_prevalence_standardised AS
WITH marked AS (
    SELECT prevalence_standardised.*, is_hidden, per_100k_se AS count_se
    FROM prevalence_standardised
    JOIN (FROM duration_marks WHERE age_group = 'all')
        USING (index_date, duration_years, site, sex, region, breakdown, category)
)
FROM with_rounded_rates('marked');
