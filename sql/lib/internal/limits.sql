-- A count as a DOUBLE, or an error if it is negative.
--
-- The message is raised by a failing cast. DuckDB treats error() as a side effect, which would
-- forbid reusing a limit by its alias and stop constants from being worked out just once.
CREATE OR REPLACE MACRO internal.checked_count(n) AS
list_transform([n::DOUBLE], lambda _n: CASE
    WHEN _n < 0 THEN ('Poisson limits need a count of 0 or more, not ' || _n)::DOUBLE
    ELSE _n
END)[1];

-- The probability left on each side of a two-sided interval, or an error if there is none.
--
-- It fails by a cast for the reason given in checked_count.
CREATE OR REPLACE MACRO internal.tail_probability(confidence) AS
list_transform([confidence::DOUBLE], lambda _level: CASE
    WHEN _level <= 0 OR _level >= 1
        THEN ('confidence must lie between 0 and 1, such as 0.95, not ' || _level)::DOUBLE
    ELSE (1 - _level) / 2
END)[1];

-- A Wald limit on the log scale: the lower for a negative z, the upper for a positive one. It is
-- NULL for an estimate of 0, for which each analysis has its own rule, and where it would overflow.
CREATE OR REPLACE MACRO internal.log_wald_limit(estimate, se, z) AS
CASE WHEN z * se < 500 * estimate AND estimate > 0 THEN estimate * exp(z * se / estimate) END;

-- A Wald limit of a probability on the scale of log(-log), which keeps it between 0 and 1.
CREATE OR REPLACE MACRO internal.log_log_limit(estimate, se, z) AS
CASE WHEN estimate > 0 AND estimate < 1 THEN estimate ** exp(z * se / (estimate * ln(estimate))) END;

-- The upper limit of `persons`, a sum of scaled counts that add up to `counted`. A Wald limit on the
-- log scale explodes for a fraction of one lost person. So below 1 it is the Poisson limit, scaled
-- as if the next case fell where it weighs most.
CREATE OR REPLACE MACRO internal.scaled_upper(counted, persons, se, largest_scale, confidence, z) AS
CASE
    WHEN counted >= 1 THEN internal.log_wald_limit(persons, se, z)
    WHEN counted > 0 THEN 0 * persons + largest_scale * internal.gamma_quantile((1 + confidence) / 2, counted + 1)
    ELSE persons - ln((1 - confidence) / 2) * largest_scale
END;

-- The lower limit of `persons`, a sum of scaled counts that add up to `counted`; see scaled_upper.
CREATE OR REPLACE MACRO internal.scaled_lower(counted, persons, se, confidence, z) AS
CASE
    WHEN counted >= 1 THEN internal.log_wald_limit(persons, se, -z)
    WHEN counted > 0 THEN persons / counted * internal.gamma_quantile((1 - confidence) / 2, counted)
    ELSE 0 * persons
END;

-- For each key, stratum and standard: y = Σwc and v = Σw²c per 100,000, with w = share / population,
-- and the m and z of the upper gamma limit. All are NULL if a class has no population.
--
-- `cells_name` names a table with key, stratum_id, span_id, n and population.
CREATE OR REPLACE MACRO internal.standardised_sums(cells_name) AS TABLE
WITH weighted AS (
    SELECT key, stratum_id, standard, n, internal.per_100k(share, population) AS w
    FROM query_table(cells_name) JOIN internal.standard_shares USING (span_id)
)
SELECT key, stratum_id, standard,
    internal.whole_sum(w * n) AS y,
    internal.whole_sum(w * w * n) AS v,
    coalesce(internal.exact_sum(tiwari_w) / count(*), max(w)) AS m,
    coalesce(internal.exact_sum(tiwari_w * tiwari_w) / count(*), max(w) * max(w)) AS z
FROM (SELECT weighted.*, CASE WHEN is_tiwari THEN w END AS tiwari_w FROM weighted, internal.settings)
GROUP BY key, stratum_id, standard;

-- Standardised sums as an estimate per 100,000 with its gamma limits, by the scipy function.
CREATE TEMP MACRO with_gamma_limits(sums_name) AS TABLE
SELECT sums.* EXCLUDE (y, v, m, z),
    y AS per_100k,
    sqrt(v) AS per_100k_se,
    CASE WHEN y = 0 THEN 0 ELSE scipy_gamma_quantile((1 - confidence) / 2, y * y / v) * v / y END AS per_100k_lower,
    scipy_gamma_quantile((1 + confidence) / 2, (y + m) ** 2 / (v + z)) * (v + z) / (y + m) AS per_100k_upper
FROM query_table(sums_name) AS sums, (SELECT confidence FROM internal.settings);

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
