-- Counts are rounded to multiples of this.
CREATE OR REPLACE TEMP MACRO rounding_base() AS getvariable('min_count')::DOUBLE;

-- The row of rounding_draws that a sum of fingerprints takes.
CREATE OR REPLACE TEMP MACRO slot_of(fingerprint) AS fingerprint::BIGINT & 65535;

-- A multiple of `step` beside x, which over all draws is x on average. Unlike added noise, it does
-- not give x away when a known factor changes and the draw stays.
CREATE OR REPLACE TEMP MACRO on_grid(x, step, draw) AS step * floor(x / step + draw);

CREATE OR REPLACE TEMP MACRO rounded_count(n, draw) AS on_grid(n, rounding_base(), draw);

-- For a count whose people are not known: the same number always gets the same figure.
CREATE OR REPLACE TEMP MACRO number_slot(n) AS slot_of(text_fingerprint(round(n, 6)::DOUBLE::VARCHAR));

-- A weight in whole people, so that a step says next to nothing of the data that gave it.
CREATE OR REPLACE TEMP MACRO whole_weight(weight) AS greatest(ceil(weight - 0.05), 1);

-- Whether what a weight adds to a count is rounded apart, which doubles the variance. Up to a weight
-- of about 1.5, min_count people add half a step, whose variance is that of a whole one in one row of
-- four. The draw's last digits choose those rows, so a reader must allow for it in all.
CREATE OR REPLACE TEMP MACRO is_rounded_apart(weight, second_draw) AS
weight > 1.55 OR weight > 1.25 AND second_draw * 65536 % 1 < 0.25;

-- A weighted sum y of n people: the rounded count, and the rest on a grid of its own. Without n, all
-- of y is rounded.
CREATE OR REPLACE TEMP MACRO rounded_sum(y, n, weight, draw, second_draw) AS
CASE
    WHEN n IS NULL THEN on_grid(y, (rounding_base() * whole_weight(weight)), draw)
    WHEN NOT is_rounded_apart(weight, second_draw) OR y <= n THEN rounded_count(y, draw)
    ELSE rounded_count(n, draw) + on_grid((y - n), (rounding_base() * whole_weight((weight - 1))), second_draw)
END;

-- The nearest of a ladder of numbers that doubles in so many rungs.
CREATE OR REPLACE TEMP MACRO on_ladder(x, rungs) AS
CASE WHEN x > 0 THEN 2.0::DOUBLE ** (round(rungs * log2(x)) / rungs) ELSE x END;

CREATE OR REPLACE TEMP MACRO two_digits(x) AS
CASE WHEN x <> 0 AND isfinite(x) THEN round(x, (1 - floor(log10(abs(x))))::INTEGER) ELSE x END;

-- The variance per person of the sum y, which is 1 for a plain count. With all its digits it would
-- tell who is in a small cell. A figure shown as 0 must look the same whether or not it is empty.
CREATE OR REPLACE TEMP MACRO shown_dispersion(se, y, shown, weight) AS
CASE
    WHEN se IS NULL THEN NULL
    WHEN shown = 0 OR se = 0 OR y <= 0 THEN whole_weight(weight)
    WHEN shown < 20 * rounding_base() THEN on_ladder((se * se / y), 2)
    ELSE on_ladder((se * se / y), 32)
END;

-- One row: the gamma quantiles of the limits at every eighth of a shape up to 40.
CREATE OR REPLACE TEMP VIEW small_gamma_quantiles AS
SELECT list(internal.gamma_quantile((1 + side * confidence) / 2, eighths / 8) ORDER BY side, eighths)
FROM internal.settings, range(321) AS shapes(eighths), (VALUES (-1), (1)) AS sides(side);

CREATE OR REPLACE TEMP MACRO shown_z(side) AS side * getvariable('normal_quantile');

CREATE OR REPLACE TEMP MACRO relative_reach(shape, side) AS shown_z(side) / sqrt(greatest(shape, 40));

-- The gamma quantile of the lower limit (side -1) or the upper (1), without a search in each row.
-- `shape` and its relative_reach must be columns, since the series names them many times.
CREATE OR REPLACE TEMP MACRO shown_quantile(shape, reach, side) AS
CASE
    WHEN shape <= 40 THEN getvariable('small_quantiles')[(1 + 321 * (side + 1) // 2 + round(8 * shape))::BIGINT]
    ELSE internal.gamma_quantile_expansion(shape, reach)
END;

CREATE OR REPLACE TEMP MACRO log_limit(x, se, side) AS internal.log_wald_limit(x, se, shown_z(side));

CREATE OR REPLACE TEMP MACRO normal_limit(x, se, side) AS greatest(x + shown_z(side) * se, 0 * x * se);

-- At least what one death takes from the survival p of so many at risk; NULL if they are few.
CREATE OR REPLACE TEMP MACRO share_unit(p, at_risk) AS
CASE WHEN at_risk >= 4 * rounding_base() THEN 2.0::DOUBLE ** least(ceil(log2(greatest(p, 0.1))), 0) / at_risk END;

-- A share's variance counts its deaths, in about unit² each, so is rounded as they would be.
CREATE OR REPLACE TEMP MACRO shown_share_se(se, unit, draw) AS
unit * sqrt(greatest(rounded_count((se * se / unit / unit), draw), 1 + 0 * se));

-- Wald limits on the log-log scale, and plain ones for a share that is not between 0 and 1.
CREATE OR REPLACE TEMP MACRO share_limit(p, se, side) AS
CASE
    WHEN p > 0 AND p < 1 - 1e-9 THEN p ** exp(least(shown_z(side) * se / (p * ln(p)), 50 + 0 * se))
    WHEN p < 1 + 1e-9 THEN least(normal_limit(p, se, side), 1 + 0 * se)
    ELSE normal_limit(p, se, side)
END;

-- One of n people moves an estimate by about its standard error over the root of n.
CREATE OR REPLACE TEMP MACRO modelled_step(se, people) AS
CASE WHEN se > 0 THEN 2.0::DOUBLE ** ceil(log2(rounding_base() * se / sqrt(greatest(people, 1)))) END;
