-- A count as a DOUBLE, or an error if it is negative.
--
-- The message is raised by a failing cast. DuckDB treats error() as a side effect, which would
-- forbid reusing a limit by its alias and stop constants from being worked out just once.
CREATE OR REPLACE MACRO internal.checked_count(n) AS
list_transform([n::DOUBLE], lambda _n: CASE
    WHEN _n < 0 THEN ('Poisson limits need a count of 0 or more, not ' || _n)::DOUBLE
    ELSE _n
END)[1];
