-- The marks of `prevalence`.
CREATE OR REPLACE TEMP VIEW marked_delay_adjusted_prevalence AS
WITH marked AS (
    SELECT delay_adjusted_prevalence.*, is_hidden, rounded_for_delay(persons, counted, unit) AS rounded
    FROM delay_adjusted_prevalence
    JOIN duration_marks USING (index_date, duration_years, site, sex, region, breakdown, category, age_group)
    JOIN delay_units USING (site, holds_hidden)
)
FROM with_rounded_persons('marked');
