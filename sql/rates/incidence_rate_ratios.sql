-- Each stratum's pooled incidence rate over that of a reference, with F limits:
-- incidence_rate_ratios(2016, 2020, reference_sex := 'female'). The reference is the same stratum
-- and years, except for what is given: reference_sex, reference_region, reference_category, or the
-- years reference_from to reference_to. Where is_overlapping, the two share cases and the limits
-- are wider than they need be.
CREATE OR REPLACE MACRO incidence_rate_ratios(
    from_year, to_year, reference_sex := NULL, reference_region := NULL, reference_category := NULL,
    reference_from := NULL, reference_to := NULL
) AS TABLE
WITH ratio_years AS (
    FROM internal.compared_years(
        from_year, to_year, reference_sex, reference_region, reference_category, reference_from, reference_to
    )
),
sharing AS (
    SELECT count(DISTINCT year) < count(*) AS share_years, 2 * count(DISTINCT year) = count(*) AS are_same_years
    FROM ratio_years
),
sides AS MATERIALIZED (
    SELECT *, {'y': y, 'v': v, 'm': m, 'z': z} AS sums
    FROM internal.rate_sums('ratio_years') JOIN internal.strata USING (stratum_id)
)
SELECT own.site, own.sex, own.region, own.breakdown, own.category, own.standard, own.is_total,
    share_years
        AND (own.sex = other.sex OR 'both' IN (own.sex, other.sex))
        AND (own.region = other.region OR 'all' IN (own.region, other.region))
        AND (own.category = other.category OR other.breakdown = 'all') AS is_overlapping,
    own.cases, other.cases AS reference_cases,
    own.y AS per_100k, other.y AS reference_per_100k,
    own.y / nullif(other.y, 0) AS ratio,
    sqrt(own.v + (own.y / nullif(other.y, 0)) ** 2 * other.v) / other.y AS ratio_se,
    internal.ratio_lower_limit(own.sums, other.sums, settings) AS ratio_lower,
    1 / nullif(internal.ratio_lower_limit(other.sums, own.sums, settings), 0) AS ratio_upper,
    own.coverage
FROM sides AS own
JOIN sides AS other
    ON other.site_id = own.site_id AND other.standard = own.standard
    AND other.sex = coalesce(reference_sex::VARCHAR, own.sex)
    AND other.region = coalesce(reference_region::VARCHAR, own.region)
    AND other.category = coalesce(reference_category::VARCHAR, own.category)
    AND other.breakdown = CASE WHEN reference_category::VARCHAR = 'all' THEN 'all' ELSE own.breakdown END
CROSS JOIN sharing
CROSS JOIN internal.settings
WHERE own.period = 'own' AND other.period = 'reference'
    AND NOT (are_same_years AND own.stratum_id = other.stratum_id)
ORDER BY own.stratum_id, own.standard;
