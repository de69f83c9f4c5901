-- One row that sets prevalence in some regions against that in the others which span the window:
-- prevalence_against_rest('2020-12-31', 5, 'capital', sites := 'lung'). The arguments are those of
-- prevalence_for. It returns persons and per_100k, rest_persons and rest_per_100k, and their ratio
-- with its standard error and exact F limits. The ratio is not age-standardised. People of unknown
-- region are not among the rest.
CREATE OR REPLACE MACRO prevalence_against_rest(
    on_date, years, regions, sites := NULL, sexes := NULL, youngest := NULL, oldest := NULL
) AS TABLE
WITH asked AS MATERIALIZED (
    FROM internal.question(on_date, years, sites, sexes, regions, youngest, oldest)
    WHERE CASE
        WHEN list_contains(region_names, 'all') OR list_has_all(region_names || ['all', 'unknown'], known_regions)
            THEN error(format(
                'No region is left to compare with. Name only some of those registered since {}: {}.',
                covered_from, array_to_string(list_filter(known_regions, lambda _name: _name <> 'all'), ', ')
            ))
        ELSE true
    END
),
sides AS (
    SELECT is_chosen, {'n': persons, 'y': persons * w, 'v': persons * w * w, 'm': w, 'z': w * w} AS sums
    FROM (SELECT *, internal.per_100k(1, population) AS w FROM internal.answer('asked', on_date, years))
),
pair AS (SELECT any_value(sums) FILTER (is_chosen) AS own, any_value(sums) FILTER (NOT is_chosen) AS rest FROM sides)
SELECT own.n AS persons, own.y AS per_100k, rest.n AS rest_persons, rest.y AS rest_per_100k,
    own.y / nullif(rest.y, 0) AS ratio,
    sqrt(own.v + (own.y / nullif(rest.y, 0)) ** 2 * rest.v) / rest.y AS ratio_se,
    -- The F quantile needs a whole person; a fraction of a lost one gets the limit of none.
    CASE WHEN own.n >= 1 THEN internal.ratio_lower_limit(own, rest, settings) ELSE 0 * own.y * rest.y END AS ratio_lower,
    CASE WHEN rest.n >= 1 THEN 1 / nullif(internal.ratio_lower_limit(rest, own, settings), 0) END AS ratio_upper
FROM pair, internal.settings
WHERE own IS NOT NULL;
