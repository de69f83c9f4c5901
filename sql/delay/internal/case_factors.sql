-- The factor of each case, unless it is a constant 1. A person counts for `all` by the factor of the
-- tumour's own site, which internal.episodes does not keep.
CREATE TEMP TABLE case_factors AS
SELECT case_id, year, factor_id
FROM (
    SELECT row_id::INTEGER AS case_id, year(diagnosis_date)::SMALLINT AS year, site_set, profile_id,
        coalesce((internal.ymd(diagnosis_date) - internal.ymd(birth_date)) // 10000, -1) AS age
    FROM loaded_cases NATURAL JOIN profile_keys
)
JOIN internal.delay_clusters USING (year, site_set, profile_id)
WHERE age >= age_from AND age < age_to;
