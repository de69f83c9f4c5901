-- How the headline figures, for both sexes and all ages, moved since the previous refresh, the
-- estimate first. It covers the dates and durations that both refreshes have. With the same settings, a
-- large move is usually a broken extract.
CREATE OR REPLACE VIEW headline_changes AS
WITH compared AS (
    SELECT measure, index_date, duration_years FROM internal.headlines WHERE is_previous
    INTERSECT
    SELECT measure, index_date, duration_years FROM internal.headlines WHERE NOT is_previous
), pairs AS (
    -- A site or region that one refresh lacks had nobody in it.
    SELECT h.measure, h.index_date, h.duration_years, site, region,
        CASE WHEN bool_or(is_previous) THEN max(persons) FILTER (is_previous) ELSE 0 END AS previous_persons,
        CASE WHEN bool_or(NOT is_previous) THEN max(persons) FILTER (NOT is_previous) ELSE 0 END AS latest,
        max(per_100k) FILTER (is_previous) AS previous_per_100k,
        max(per_100k) FILTER (NOT is_previous) AS latest_per_100k
    FROM internal.headlines h
    SEMI JOIN compared c ON c.measure = h.measure AND c.index_date = h.index_date
        AND c.duration_years IS NOT DISTINCT FROM h.duration_years
    GROUP BY h.measure, h.index_date, h.duration_years, site, region
)
SELECT measure, index_date, duration_years, site, region,
    previous_persons, latest AS persons, latest / nullif(previous_persons, 0) - 1 AS persons_change,
    previous_per_100k, latest_per_100k AS per_100k,
    latest_per_100k / nullif(previous_per_100k, 0) - 1 AS per_100k_change,
    coalesce(
        abs(latest - previous_persons) > greatest(0.1 * previous_persons, 10)
        OR abs(per_100k_change) * previous_persons > greatest(0.1 * previous_persons, 10),
        false
    ) AS is_large
FROM pairs
ORDER BY measure <> 'estimated_prevalence', measure, site <> 'all', site, region <> 'all', region,
    index_date, duration_years;

COMMENT ON COLUMN headline_changes.measure IS 'The view that the figure comes from.';
COMMENT ON COLUMN headline_changes.duration_years IS 'As in that view; NULL for those ever diagnosed.';
COMMENT ON COLUMN headline_changes.previous_persons IS 'persons at the previous refresh.';
COMMENT ON COLUMN headline_changes.previous_per_100k IS 'per_100k at the previous refresh.';
COMMENT ON COLUMN headline_changes.persons_change IS 'The relative change: 0.02 is a rise of 2%.';
COMMENT ON COLUMN headline_changes.per_100k_change IS 'The relative change: 0.02 is a rise of 2%.';
COMMENT ON COLUMN headline_changes.is_large IS 'Either figure moved by over 10%, and by over 10 persons'' worth.';
