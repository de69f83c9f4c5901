-- Numbers each combination of sex, region and categories, in an order that the file's does not affect.
CREATE TEMP TABLE profile_keys AS
SELECT (row_number() OVER (ORDER BY keys))::INTEGER AS profile_id, keys.*
FROM (SELECT DISTINCT COLUMNS('^(?:sex|region|category_\d+)$') FROM case_combinations) AS keys;
