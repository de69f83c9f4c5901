-- The cells of `prevalence` with Gail's bootstrap variance and normal limits, cut at 0. It is empty
-- unless [prevalence] bootstrap is set. Normal limits are too narrow for small counts.
CREATE OR REPLACE VIEW prevalence_bootstrap AS
WITH estimates AS (
    SELECT index_date, duration_years, site, sex, region, breakdown, category, age_group, age_from,
        is_total, persons, population, per_100k, sqrt(variance) AS se,
        sqrt(variance) * (SELECT normal_quantile FROM internal.settings) AS margin
    FROM internal.cells_with_labels('internal.prevalence_cells')
    JOIN internal.gail_variances USING (index_date, duration_years, stratum_id, span_id)
    WHERE NOT is_band
)
SELECT index_date, duration_years, site, sex, region, breakdown, category, age_group, age_from, is_total,
    persons,
    se AS persons_se,
    greatest(persons - margin, 0) AS persons_lower,
    persons + margin AS persons_upper,
    population,
    per_100k,
    internal.per_100k(se, population) AS per_100k_se,
    internal.per_100k(greatest(persons - margin, 0), population) AS per_100k_lower,
    internal.per_100k((persons + margin), population) AS per_100k_upper
FROM estimates;

COMMENT ON COLUMN prevalence_bootstrap.persons_se IS 'Standard error of persons, from Gail''s variance.';
