-- A number in fixed point. Sums of these do not depend on the order of the rows, as sums of
-- floating-point numbers do, so the same inputs give the same digits on any number of threads.
CREATE OR REPLACE MACRO internal.to_fixed(x) AS (x * 2.0::DOUBLE ** 72)::HUGEINT;
