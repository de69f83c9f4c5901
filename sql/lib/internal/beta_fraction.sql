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
