-- The probability left on each side of a two-sided interval, or an error if there is none.
--
-- It fails by a cast for the reason given in checked_count.
CREATE OR REPLACE MACRO internal.tail_probability(confidence) AS
list_transform([confidence::DOUBLE], lambda _level: CASE
    WHEN _level <= 0 OR _level >= 1
        THEN ('confidence must lie between 0 and 1, such as 0.95, not ' || _level)::DOUBLE
    ELSE (1 - _level) / 2
END)[1];
