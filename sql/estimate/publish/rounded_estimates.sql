-- A part is rounded so that it is never a small count.
CREATE OR REPLACE TEMP MACRO rounded_part(part, unit) AS
to_unit(part, CASE WHEN abs(part) >= coarse_unit() THEN unit ELSE coarse_unit() END);

-- The marks of an estimate, with the units to round to. A count that no other view shows must not be
-- had exactly, or it could be subtracted from those that are shown. So a row is coarse, except:
--   a copy of a published count, which stays as it is;
--   one that is made of published counts alone, in whole persons;
--   a grand total, in whole persons, unless it is nearly such a count itself, or twice its count.
CREATE OR REPLACE TEMP MACRO with_units(marks_name, period) AS TABLE
SELECT *, coalesce(CASE WHEN basis <> 'projected' THEN figure / nullif(n_registered, 0) END, 1) AS weight,
    CASE
        WHEN coarse_unit() IS NULL OR is_known_count AND basis = 'counted' THEN NULL
        WHEN is_known_count AND NOT (holds_hidden OR rests_on_hidden) THEN 1
        WHEN area = 'all' AND age_group = 'all' AND (is_known_count OR figure - n_registered >= coarse_unit())
            AND weight < 2
            AND figure = max(figure) FILTER (is_grand) OVER (PARTITION BY period, site) THEN 1
        ELSE weighted_unit(weight)
    END AS unit,
    CASE WHEN is_known_count OR basis = 'projected' THEN unit ELSE greatest(unit, coarse_unit()) END AS part_unit,
    CASE WHEN unit IS NOT NULL AND NOT (is_known_count AND unit = 1) THEN least(part_unit, coarse_unit()) END
        AS count_unit
FROM query_table(marks_name);
