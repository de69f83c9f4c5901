-- The cost of hiding a cell, for each person in it. Totals are worth most. `place` is a region or an area.
CREATE OR REPLACE TEMP MACRO cell_worth(sex, age_group, place, breakdown) AS
CASE WHEN sex = 'both' THEN 2 ELSE 1 END
    * CASE WHEN age_group = 'all' THEN 4 ELSE 1 END
    * CASE WHEN place = 'all' THEN 4 ELSE 1 END
    * CASE WHEN breakdown = 'all' THEN 2 ELSE 1 END;
