-- The ratio of two polynomials at x. Each is a list of coefficients, highest power first.
CREATE OR REPLACE MACRO internal.polynomial_ratio(x, numerator, denominator) AS
list_reduce(numerator::DOUBLE[], lambda _sum, _coefficient: _sum * x + _coefficient)
/ list_reduce(denominator::DOUBLE[], lambda _sum, _coefficient: _sum * x + _coefficient);
