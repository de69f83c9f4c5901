-- The gamma quantile for a large shape a, at e = (the normal quantile) / sqrt(a).
-- Relative error is below 1e-10 once a >= 10 + 1.3 * (the normal quantile)^2.
--
-- The Cornish-Fisher expansion to order 14 in 1 / sqrt(a), one power of a per term. Its
-- coefficients follow, power by power, from the equation that q(e) = quantile / a satisfies:
--     (q q'' - q'^2) / a = (q - 1) q'^2 - e q q'
-- The arguments are pasted in many times: pass names, not expressions.
CREATE OR REPLACE MACRO internal.gamma_quantile_expansion(a, e) AS
    (1 + e * (1 + e * (3.333333333333e-1 + e * (2.777777777778e-2 + e * (-3.703703703704e-3
        + e * (2.314814814815e-4 + e * (5.878894767784e-5 + e * (-2.553644914756e-5
        + e * (4.899078973153e-6 + e * (-2.428276122978e-7 + e * (-1.854062210715e-7
        + e * (7.542464855412e-8 + e * (-1.472162728069e-8 + e * (5.159887341078e-10
        + e * 7.329864131600e-10)))))))))))))) * a
    + (-3.333333333333e-1 + e * (-1.944444444444e-1 + e * (-8.641975308642e-3
        + e * (6.584362139918e-3 + e * (-1.190476190476e-3 + e * (-2.961901495852e-5
        + e * (8.371981623010e-5 + e * (-2.588686937967e-5 + e * (3.160639058368e-6
        + e * (7.141944463516e-7 + e * (-4.862830116312e-7 + e * (1.259773916069e-7
        + e * -1.072726197502e-8))))))))))))
    + (1.975308641975e-2 + e * (-1.113683127572e-2 + e * (-4.521849892220e-3
        + e * (1.969953676487e-3 + e * (-1.726108824874e-4 + e * (-1.295746850981e-4
        + e * (6.401354139885e-5 + e * (-1.206770002921e-5 + e * (-1.291095234261e-6
        + e * (1.616995099945e-6 + e * -5.215193450492e-7)))))))))) / a
    + (7.211444248481e-3 + e * (1.971314531757e-3 + e * (-1.904997786342e-3
        + e * (3.315300488940e-4 + e * (1.546445947611e-4 + e * (-1.089221269227e-4
        + e * (2.584903934439e-5 + e * (2.337399756729e-6
        + e * -4.030576102745e-6)))))))) / a ** 2
    + (6.526298981717e-4 + e * (1.772009575356e-3 + e * (-3.422181639309e-4
        + e * (-2.106260624690e-4 + e * (1.596548705665e-4 + e * (-3.808877747051e-5
        + e * -7.441658238208e-6)))))) / a ** 3
    + (-1.238576963551e-3 + e * (1.848012384433e-4 + e * (3.324223969904e-4
        + e * (-2.166080303603e-4 + e * 3.520414612775e-5)))) / a ** 4
    + (-4.509888376841e-4 + e * (-5.806999485527e-4 + e * 2.705560760035e-4)) / a ** 5
    + (6.639604003341e-4) / a ** 6;

-- A tail probability of the gamma distribution with shape a, divided by its derivative in ln x.
-- Up to x = a + 2 it is the lower tail, and positive; beyond, the upper tail, and negative.
--
-- The power series and Legendre's continued fraction (Abramowitz and Stegun 6.5.29, 6.5.31), each
-- summed from its last term. The numbers of terms leave an error near 1e-13 for a below 100.
CREATE OR REPLACE MACRO internal.gamma_tail_ratio(a, x) AS
CASE
    WHEN x <= a + 2 THEN list_reduce(
        range((8 + 10 * sqrt(x))::BIGINT, 0, -1)::DOUBLE[],
        lambda _rest, _k: 1 + _rest * x / (a + _k)
    ) / a
    ELSE -1 / list_reduce(
        range((16 + 30 / x + a / 4)::BIGINT, 0, -1)::DOUBLE[],
        lambda _rest, _k: x - a + 2 * _k - 1 + _k * (a - _k) / _rest
    )
END;

-- One Halley step from x towards the p quantile of the gamma distribution with shape a.
--
-- It solves ln(tail) = ln(target) in ln x, where the curve is nearly straight. With r the tail
-- ratio, the slope is 1 / r and the second derivative over the first is a - x - 1 / r.
-- The floor on Halley's correction keeps a step from a poor start in the right direction.
CREATE OR REPLACE MACRO internal.gamma_quantile_step(p, a, x) AS
list_transform([internal.gamma_tail_ratio(a, x)], lambda _r:
    list_transform(
        [_r * (a * ln(x) - x - lgamma(a) + ln(_r / CASE WHEN _r > 0 THEN p ELSE p - 1 END))],
        lambda _newton: x * exp(-_newton / greatest(1 - _newton * (a - x - 1 / _r) / 2, 0.5))
    )[1]
)[1];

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

-- The p quantile of the gamma distribution with scale 1, for p strictly between 0 and 1.
-- It is 0 for shape 0, and NULL if either argument is.
--
-- Macro arguments are pasted in as text. Binding them once, outside every lambda, lets a caller
-- pass an aggregate or an alias, and lets DuckDB work out z just once for a constant p.
CREATE OR REPLACE MACRO internal.gamma_quantile(p, shape) AS
list_transform(
    [{'p': p::DOUBLE, 'a': shape::DOUBLE, 'z': internal.normal_quantile(p)}],
    lambda _given: list_transform([_given['a']], lambda _a: CASE
        WHEN _a IS NULL OR _given['p'] IS NULL THEN NULL
        WHEN _a = 0 OR NOT isfinite(_a) THEN _a
        WHEN _a >= 10 + 1.3 * _given['z'] ** 2 THEN list_transform(
            [_given['z'] / sqrt(_a)], lambda _e: internal.gamma_quantile_expansion(_a, _e)
        )[1]
        ELSE list_transform([_given['p']], lambda _p:
            internal.gamma_quantile_search(_p, _a, _given['z'])
        )[1]
    END)[1]
)[1];
