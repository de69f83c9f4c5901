-- The p quantile of the F distribution on 2a and 2b degrees of freedom, which may be fractional.
-- It serves lower limits: p from 0.00005 to 0.25, a from 1, and b from 0.003. z is the normal
-- quantile of p. The arguments are pasted in many times: pass names, not expressions.
CREATE OR REPLACE MACRO internal.f_quantile(p, z, a, b) AS
b / a * exp(list_reduce(
    list_resize([ln(a / (b + 0.5)) + z * sqrt(1 / a + 1 / (b + 1))], 9),
    lambda _u, _step: internal.f_quantile_step(p, a, b, _u)
));
