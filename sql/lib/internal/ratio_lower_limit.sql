-- The lower limit of the F interval for the ratio of two rates (Fay 1999). `above` and `below` are
-- structs of the y, v, m and z of internal.standardised_sums, and `level` is a row of internal.settings.
-- The upper limit is 1 over the lower limit of the inverse ratio.
CREATE OR REPLACE MACRO internal.ratio_lower_limit(above, below, level) AS
list_transform(
    [{
        'ratio': above['y'] / (below['y'] + below['m']),
        'a': above['y'] ** 2 / above['v'],
        'b': (below['y'] + below['m']) ** 2 / (below['v'] + below['z']),
        'p': (1 - level['confidence']) / 2,
        'z': -level['normal_quantile']
    }],
    lambda _f: CASE
        WHEN _f['ratio'] > 0 THEN _f['ratio'] * internal.f_quantile(_f['p'], _f['z'], _f['a'], _f['b'])
        ELSE _f['ratio']
    END
)[1];
