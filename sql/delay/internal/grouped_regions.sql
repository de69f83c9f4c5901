-- The members for internal.adjusted_rate_sums: each subgroup by itself if `region_names` is NULL, and
-- else the named regions under the id of all regions. It raises an error for any other region.
CREATE OR REPLACE MACRO internal.grouped_regions(region_names, from_year) AS TABLE
WITH choices AS (
    SELECT coalesce(list(DISTINCT region ORDER BY region), []) AS possible
    FROM internal.subgroups
    WHERE region <> 'all' AND first_year <= from_year::INTEGER
),
checked AS (
    SELECT CASE
        WHEN wanted IS NULL OR (len(wanted) > 0 AND list_count(wanted) = len(wanted) AND list_has_all(possible, wanted))
            THEN wanted
        ELSE error(format(
            'region_names must list some of the regions registered by {}, {}, not {}.', from_year, possible, wanted
        ))
    END AS wanted
    FROM choices, (SELECT region_names::VARCHAR[] AS wanted)
)
SELECT parts.subgroup_id AS member_id,
    CASE WHEN wanted IS NULL THEN parts.subgroup_id ELSE wholes.subgroup_id END AS subgroup_id
FROM internal.subgroups AS parts
JOIN internal.subgroups AS wholes USING (sex, breakdown, category)
CROSS JOIN checked
WHERE wholes.region = 'all' AND (wanted IS NULL OR list_contains(wanted, parts.region));
