-- First tumours by year of diagnosis and completed years of age. Those of unknown age are not fitted.
CREATE TEMP MACRO incidence_counts(counted_site, counted_sex) AS TABLE
SELECT diagnosis_ymd // 10000 AS year, (diagnosis_ymd - birth_ymd) // 10000 AS age, count(*) AS cases
FROM first_tumours(counted_site, counted_sex)
WHERE birth_ymd IS NOT NULL
GROUP BY ALL;
