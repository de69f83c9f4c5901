-- The first of the given standards that has rates, else crude.
CREATE TEMP MACRO report_standard(standards) AS TABLE
SELECT coalesce(arg_min(standard, list_position(standards, standard)), 'crude') AS standard
FROM published_incidence_rates
WHERE per_100k IS NOT NULL AND region = 'all' AND breakdown = 'all';
