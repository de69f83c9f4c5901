-- `observed` is protected together with the durations that it holds.
CREATE OR REPLACE TEMP VIEW marked_complete_prevalence AS
SELECT complete_prevalence.*, is_hidden, holds_hidden AS is_rounded
FROM complete_prevalence
JOIN (FROM prevalence_marks WHERE kind = 'complete') USING (index_date, site, sex, age_group);
