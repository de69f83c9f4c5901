-- The rows of internal.projections, from the cells of parts whose errors are independent. Ages share
-- their models, so each part brings its own total over ages.
--
-- Wald limits fail for small numbers. Where the SE reaches a third of the estimate, the limits are
-- those of a Poisson count in units of variance / estimate, or of the area's scale for 0.
CREATE TEMP MACRO projection_totals(from_year, until) AS TABLE
WITH sums AS (
    SELECT quantity, year, duration_years, site_id, span_id,
        coalesce(parts.sex, 'both') AS sex,
        coalesce(parts.area, 'all') AS area,
        CASE WHEN min(form) <> max(form) THEN 'mixed' ELSE min(form) END AS model,
        internal.whole_sum(value) AS estimate,
        sqrt(internal.whole_sum(variance)) AS se
    FROM projected_cells JOIN projection_parts AS parts USING (part_id)
    GROUP BY quantity, year, duration_years, site_id, span_id, CUBE (parts.sex, parts.area)
    HAVING parts.area IS DISTINCT FROM 'all'
),
labelled AS (
    SELECT sums.*, site, age_group, age_from, population,
        sites.is_total OR sums.sex = 'both' OR quantity <> 'backtest' AND (
            age_spans.is_total
            OR sums.area = 'all' AND EXISTS (FROM internal.area_regions AS named WHERE named.area <> 'all')
        ) AS is_total,
        3 * se < estimate AS is_large,
        CASE WHEN estimate > 1e-9 THEN se * se / estimate ELSE coalesce(scale, 1) END AS unit
    FROM sums
    JOIN internal.sites USING (site_id)
    JOIN internal.age_spans USING (span_id)
    LEFT JOIN year_end_populations(from_year, until) AS people
        ON people.year = sums.year AND people.area = sums.area AND people.span_id = sums.span_id
        AND people.sex = CASE WHEN sums.sex = 'both' THEN coalesce(sites.sex, 'both') ELSE sums.sex END
)
SELECT quantity, year, duration_years, year - from_year + 1 AS years_ahead,
    site, sex, area, age_group, age_from, is_total, model, population, estimate, se,
    CASE
        WHEN NOT is_large THEN least(unit * scipy_gamma_quantile((1 - confidence) / 2, estimate / unit), estimate)
        WHEN quantity <> 'incidence' THEN internal.log_wald_limit(estimate, se, -normal_quantile)
        WHEN is_large THEN greatest(estimate - normal_quantile * se, 0)
    END AS lower_limit,
    CASE
        WHEN NOT is_large THEN unit * scipy_gamma_quantile((1 + confidence) / 2, estimate / unit + 1)
        WHEN quantity <> 'incidence' THEN internal.log_wald_limit(estimate, se, normal_quantile)
        ELSE estimate + normal_quantile * se
    END AS upper_limit
FROM labelled, internal.settings
WHERE quantity <> 'backtest' OR area = 'all'
ORDER BY quantity, year, duration_years, site_id, sex, area, span_id;
