-- The ratio of two polynomials at x. Each is a list of coefficients, highest power first.
CREATE OR REPLACE MACRO internal.polynomial_ratio(x, numerator, denominator) AS
list_reduce(numerator::DOUBLE[], lambda _sum, _coefficient: _sum * x + _coefficient)
/ list_reduce(denominator::DOUBLE[], lambda _sum, _coefficient: _sum * x + _coefficient);

-- The standard normal quantile, for p strictly between 0 and 1.
--
-- Wichura's rational approximations (algorithm AS 241), good to about 1e-15.
-- The lists are quoted because DuckDB binds one string faster than eight numbers.
CREATE OR REPLACE MACRO internal.normal_quantile(p) AS
list_transform([p::DOUBLE], lambda _p: CASE
    WHEN abs(_p - 0.5) <= 0.425
        THEN (_p - 0.5) * internal.polynomial_ratio(
            0.180625 - (_p - 0.5) ** 2,
            '[2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987,
              13731.69376550946, 1971.5909503065513, 133.14166789178438,
              3.3871328727963665]',
            '[5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597,
              5394.196021424751, 687.1870074920579, 42.31333070160091, 1.0]')
    WHEN least(_p, 1 - _p) >= exp(-25)
        THEN sign(_p - 0.5) * internal.polynomial_ratio(
            sqrt(-ln(least(_p, 1 - _p))) - 1.6,
            '[0.0007745450142783414, 0.022723844989269184, 0.2417807251774506,
              1.2704582524523684, 3.6478483247632045, 5.769497221460691, 4.630337846156546,
              1.4234371107496835]',
            '[1.0507500716444169e-09, 0.0005475938084995345, 0.015198666563616457,
              0.14810397642748008, 0.6897673349851, 1.6763848301838038, 2.053191626637759,
              1.0]')
    ELSE sign(_p - 0.5) * internal.polynomial_ratio(
            sqrt(-ln(least(_p, 1 - _p))) - 5,
            '[2.0103343992922881e-07, 2.7115555687434876e-05, 0.0012426609473880784,
              0.026532189526576124, 0.29656057182850487, 1.7848265399172913,
              5.463784911164114, 6.657904643501103]',
            '[2.0442631033899397e-15, 1.421511758316446e-07, 1.8463183175100548e-05,
              0.0007868691311456133, 0.014875361290850615, 0.1369298809227358,
              0.599832206555888, 1.0]')
END)[1];
