-- S(to_days) / S(from_days) under a model of internal.lost_models, whose ln H without the terms in
-- time is log_risk. Day 0 counts as half a day, as in the fit.
--
-- It is exp(-H(to) * (1 - H(from) / H(to))), which cannot overflow.
CREATE OR REPLACE MACRO internal.flexible_weight(from_days, to_days, log_risk, linear, points, weights) AS
list_transform(
    [list_transform(
        [ln(greatest(from_days, 0.5::DOUBLE) / 365.25), ln(to_days / 365.25)],
        lambda _x: log_risk + linear * _x
            + list_dot_product(weights, list_transform(points, lambda _k: greatest(_x - _k, 0) * (_x - _k) * (_x - _k)))
    )],
    lambda _h: exp(exp(least(_h[2], 700)) * (exp(_h[1] - _h[2]) - 1))
)[1];
