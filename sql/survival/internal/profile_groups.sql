-- Numbers the combinations of sex and region, which are all that a flexible model tells apart.
CREATE TEMP TABLE profile_groups AS
SELECT profile_id, sex, region, (dense_rank() OVER (ORDER BY sex, region) - 1)::INTEGER AS sex_and_region
FROM internal.profiles;
