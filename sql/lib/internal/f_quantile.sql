-- The lower tail of the beta distribution at x, divided by its derivative in logit x. It converges
-- quickly up to x = (a + 1) / (a + b + 2).
--
-- The continued fraction of Abramowitz and Stegun 26.5.8, two terms at a time from the last.
-- The arguments are pasted in many times: pass names, not expressions.
CREATE OR REPLACE MACRO internal.beta_fraction(a, b, x) AS
1 / a / list_reduce(
    range((50 + 5 * cbrt(least(a, b)))::BIGINT, -1, -1)::DOUBLE[],
    lambda _rest, _k: 1 - (a + _k) * (a + b + _k) * x / ((a + 2 * _k) * (a + 2 * _k + 1))
        / (1 + (_k + 1) * (b - _k - 1) * x / ((a + 2 * _k + 1) * (a + 2 * _k + 2)) / _rest)
);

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

-- The p quantile of the F distribution on 2a and 2b degrees of freedom, which may be fractional.
-- It serves lower limits: p from 0.00005 to 0.25, a from 1, and b from 0.003. z is the normal
-- quantile of p. The arguments are pasted in many times: pass names, not expressions.
CREATE OR REPLACE MACRO internal.f_quantile(p, z, a, b) AS
b / a * exp(list_reduce(
    list_resize([ln(a / (b + 0.5)) + z * sqrt(1 / a + 1 / (b + 1))], 9),
    lambda _u, _step: internal.f_quantile_step(p, a, b, _u)
));
