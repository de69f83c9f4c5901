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
