-- With all its digits a weighted total is one more equation for the counts in it, so it is rounded.
-- A NULL unit leaves the figure as it is.
CREATE OR REPLACE TEMP MACRO to_unit(figure, unit) AS
coalesce(unit * round(figure / unit), figure);

CREATE OR REPLACE TEMP MACRO coarse_unit() AS
nullif(getvariable('min_count'), 1);

-- About what min_count people add to a total in which each counts for `weight`.
CREATE OR REPLACE TEMP MACRO weighted_unit(weight) AS
coarse_unit() * greatest(1, floor(weight));

-- A standard error or limit moves in proportion with its figure, or it would undo the rounding.
-- `rounded` is the figure as it is published, or NULL if that is as it stands.
CREATE OR REPLACE TEMP MACRO moved_to(spread, figure, rounded, unit := 1) AS
CASE
    WHEN rounded IS NULL THEN spread
    ELSE round(to_unit(spread * coalesce(rounded / nullif(figure, 0), 1), unit), 9)
END;

CREATE OR REPLACE TEMP MACRO moved_with(spread, figure, unit) AS
moved_to(spread, figure, unit * round(figure / unit));

-- Rows of persons with `rounded` in place of the figure. The spreads follow it.
CREATE OR REPLACE TEMP MACRO with_moved_persons(rows_name) AS TABLE
SELECT * EXCLUDE (rounded) REPLACE (
    coalesce(rounded, persons) AS persons,
    moved_to(persons_se, persons, rounded) AS persons_se,
    moved_to(persons_lower, persons, rounded) AS persons_lower,
    moved_to(persons_upper, persons, rounded) AS persons_upper
), rounded IS NOT NULL AS is_rounded
FROM query_table(rows_name);

-- And so do their rates.
CREATE OR REPLACE TEMP MACRO with_rounded_persons(rows_name) AS TABLE
SELECT * REPLACE (
    CASE WHEN is_rounded THEN internal.per_100k(persons, population) ELSE per_100k END AS per_100k,
    CASE WHEN is_rounded THEN internal.per_100k(persons_se, population) ELSE per_100k_se END AS per_100k_se,
    CASE WHEN is_rounded THEN internal.per_100k(persons_lower, population) ELSE per_100k_lower END AS per_100k_lower,
    CASE WHEN is_rounded THEN internal.per_100k(persons_upper, population) ELSE per_100k_upper END AS per_100k_upper
)
FROM with_moved_persons(rows_name);

-- The largest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at most `most`.
CREATE OR REPLACE TEMP MACRO step_under(most) AS
10 ** floor(log10(most)) * CASE
    WHEN most >= 5 * 10 ** floor(log10(most)) THEN 5
    WHEN most >= 2 * 10 ** floor(log10(most)) THEN 2
    ELSE 1
END;

-- Rounds the rates of the rows that have a `count_se`, the error that their counts alone give them.
-- A step is about what min_count people add to the rate, or to its error, and at most that error.
CREATE OR REPLACE TEMP MACRO with_rounded_rates(rows_name) AS TABLE
WITH sized AS (
    SELECT *, CASE WHEN per_100k > 0 AND count_se > 0 THEN coarse_unit() * count_se / per_100k END AS share
    FROM query_table(rows_name)
),
steps AS (
    SELECT *,
        CASE WHEN share > 0 THEN step_under(count_se * least(2 * share, 1)) END AS step,
        CASE WHEN share > 0 THEN step_under(count_se * least(share * count_se / per_100k, 0.5)) END AS se_step
    FROM sized
),
rates AS (SELECT *, per_100k AS unrounded, round(step * round(per_100k / step), 9) AS rounded FROM steps)
SELECT * REPLACE (
    coalesce(rounded, per_100k) AS per_100k,
    moved_to(per_100k_se, per_100k, rounded, unit := se_step) AS per_100k_se,
    moved_to(per_100k_lower, per_100k, rounded, unit := step) AS per_100k_lower,
    moved_to(per_100k_upper, per_100k, rounded, unit := step) AS per_100k_upper
), rounded IS NOT NULL AS is_rounded
FROM rates;
