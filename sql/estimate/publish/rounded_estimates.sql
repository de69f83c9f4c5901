-- A NULL unit leaves the figure as it is.
CREATE OR REPLACE TEMP MACRO to_unit(figure, unit) AS
coalesce(unit * round(figure / unit), figure);

-- A standard error or limit moves in proportion with its figure, or it would undo the rounding.
CREATE OR REPLACE TEMP MACRO moved_with(spread, figure, unit) AS
CASE WHEN unit IS NULL THEN spread ELSE round(spread * coalesce(to_unit(figure, unit) / nullif(figure, 0), 1)) END;

CREATE OR REPLACE TEMP MACRO coarse_unit() AS
nullif(getvariable('min_count'), 1);

-- A part is rounded so that it is never a small count.
CREATE OR REPLACE TEMP MACRO rounded_part(part, unit) AS
to_unit(part, CASE WHEN abs(part) >= coarse_unit() THEN unit ELSE coarse_unit() END);

-- The marks of an estimate, with the units to round to. A count that no other view shows must not be
-- had exactly, or it could be subtracted from those that are shown. So a row is coarse, except:
--   a copy of a published count, which stays as it is;
--   one that is made of published counts alone, in whole persons;
--   a grand total, in whole persons, unless it is nearly such a count itself.
CREATE OR REPLACE TEMP MACRO with_units(marks_name, period) AS TABLE
SELECT *,
    CASE
        WHEN coarse_unit() IS NULL OR is_known_count AND basis = 'counted' THEN NULL
        WHEN is_known_count AND NOT (holds_hidden OR rests_on_hidden) THEN 1
        WHEN area = 'all' AND age_group = 'all' AND (is_known_count OR figure - n_registered >= coarse_unit())
            AND figure = max(figure) FILTER (is_grand) OVER (PARTITION BY period, site) THEN 1
        ELSE coarse_unit()
    END AS unit,
    CASE WHEN is_known_count OR basis = 'projected' THEN unit ELSE coarse_unit() END AS part_unit,
    CASE WHEN NOT (is_known_count AND unit = 1) THEN part_unit END AS count_unit
FROM query_table(marks_name);
