-- A rate per 100,000, rounded to the power of ten that is nearest to what one person adds to it.
CREATE OR REPLACE TEMP MACRO to_nearest_person(rate, people) AS
round(rate, round(log10(nullif(people, 0) / 100000))::INTEGER);
