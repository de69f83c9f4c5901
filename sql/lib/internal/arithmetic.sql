-- A number in fixed point. Sums of these do not depend on the order of the rows, as sums of
-- floating-point numbers do, so the same inputs give the same digits on any number of threads.
CREATE OR REPLACE MACRO internal.to_fixed(x) AS (x * 2.0::DOUBLE ** 72)::HUGEINT;

-- The inverse of to_fixed.
CREATE OR REPLACE MACRO internal.from_fixed(n) AS n::DOUBLE / 2.0::DOUBLE ** 72;

-- A sum that does not depend on the order of the rows. For terms from about 1e-10 to 1e15.
CREATE OR REPLACE MACRO internal.exact_sum(x) AS internal.from_fixed(sum(internal.to_fixed(x)));

-- An exact sum that is NULL if any term is, since a total with a part missing would be too low.
CREATE OR REPLACE MACRO internal.whole_sum(x) AS
CASE WHEN count(x) = count(*) THEN internal.exact_sum(x) END;

-- A count per 100,000 people; NULL where there are none.
CREATE OR REPLACE MACRO internal.per_100k(n, people) AS n * 100000.0::DOUBLE / nullif(people, 0);
