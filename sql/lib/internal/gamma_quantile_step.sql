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
