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
