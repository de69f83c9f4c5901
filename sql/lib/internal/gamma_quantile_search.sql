-- The p quantile of the gamma distribution with a small shape a; z is the normal quantile of p.
--
-- The start is the larger of Wilson and Hilferty's cube and the root of the series' first term.
-- That root is already exact when it is tiny. Both are poor in the upper tail of a shape below 1.
CREATE OR REPLACE MACRO internal.gamma_quantile_search(p, a, z) AS
list_transform([exp((ln(p) + lgamma(a + 1)) / a)], lambda _root: CASE
    WHEN _root < 1e-13 THEN _root
    ELSE list_reduce(
        list_resize(
            [greatest(_root, a * (1 - 1 / (9 * a) + z / (3 * sqrt(a))) ** 3)],
            1 + CASE WHEN a < 1 AND p > 0.5 THEN 8 WHEN abs(z) > 2.6 THEN 3 ELSE 2 END
        ),
        lambda _x, _step: internal.gamma_quantile_step(p, a, _x)
    )
END)[1];
