-- One Newton step towards the p quantile of u, the logit of a beta variable with shapes a and b.
--
-- It solves ln(lower tail) = ln(p). That curve is concave, so the steps cannot cycle.
CREATE OR REPLACE MACRO internal.f_quantile_step(p, a, b, u) AS
list_transform(
    [{
        'x': 1 / (1 + exp(-u)),
        'y': 1 / (1 + exp(u)),
        'log_density': lgamma(a + b) - lgamma(a) - lgamma(b) - a * ln(1 + exp(-u)) - b * ln(1 + exp(u))
    }],
    lambda _at: list_transform(
        [CASE
            WHEN _at['x'] <= (a + 1) / (a + b + 2) THEN internal.beta_fraction(a, b, _at['x'])
            ELSE exp(-_at['log_density']) - internal.beta_fraction(b, a, _at['y'])
        END],
        lambda _r: u - _r * (_at['log_density'] + ln(_r / p))
    )[1]
)[1];
