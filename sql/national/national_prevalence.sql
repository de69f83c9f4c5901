-- Limited-duration prevalence in each area and the whole country: the count in the regions whose
-- registries span the window, scaled to the area's population by sex and age group. Limits are Wald
-- limits on the log scale, or scaled Poisson limits for a count below 1. Rows without is_total add up,
-- for one date and duration. It is empty without a population.
CREATE OR REPLACE VIEW national_prevalence AS
WITH sums AS (
    SELECT index_date, duration_years, site_id,
        coalesce(parts.sex, 'both') AS sex,
        coalesce(parts.area, 'all') AS area,
        coalesce(parts.span_id, (SELECT span_id FROM internal.age_spans WHERE is_total)) AS span_id,
        internal.exact_sum(counted) AS n_counted,
        internal.whole_sum((counted * scale)) AS persons,
        sqrt(internal.whole_sum((counted * scale * scale))) AS se,
        max(scale) AS largest_scale
    FROM internal.national_parts AS parts
    GROUP BY index_date, duration_years, site_id, CUBE (parts.sex, parts.area, parts.span_id)
    HAVING parts.area IS DISTINCT FROM 'all'
),
estimates AS (
    SELECT sums.*, site,
        sites.is_total OR sums.sex = 'both'
            OR (area = 'all' AND EXISTS (FROM internal.area_regions AS named WHERE named.area <> 'all')) AS is_total,
        CASE WHEN sums.sex = 'both' THEN coalesce(sites.sex, 'both') ELSE sums.sex END AS population_sex,
        internal.scaled_lower(n_counted, persons, se, confidence, normal_quantile) AS lower_limit,
        internal.scaled_upper(n_counted, persons, se, largest_scale, confidence, normal_quantile) AS upper_limit
    FROM sums JOIN internal.sites USING (site_id) CROSS JOIN internal.settings
)
SELECT index_date, duration_years, site, estimates.sex, area, age_group, age_from,
    estimates.is_total OR age_spans.is_total AS is_total,
    coverage,
    persons,
    se AS persons_se,
    lower_limit AS persons_lower,
    upper_limit AS persons_upper,
    population,
    internal.per_100k(persons, population) AS per_100k,
    internal.per_100k(se, population) AS per_100k_se,
    internal.per_100k(lower_limit, population) AS per_100k_lower,
    internal.per_100k(upper_limit, population) AS per_100k_upper
FROM estimates
JOIN (SELECT * RENAME (sex AS population_sex) FROM internal.area_populations)
    USING (index_date, duration_years, area, population_sex, span_id)
JOIN internal.age_spans USING (span_id);

COMMENT ON COLUMN national_prevalence.area IS 'A group of regions; unknown for cases without a region; all is the whole country.';
COMMENT ON COLUMN national_prevalence.population IS 'The area''s whole population on the index date, covered or not.';
COMMENT ON COLUMN national_prevalence.is_total IS 'True if the row overlaps others. Rows without it add up, for one date and duration.';
