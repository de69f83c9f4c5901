-- An exact sum that is NULL if any term is, since a total with a part missing would be too low.
CREATE OR REPLACE MACRO internal.whole_sum(x) AS
CASE WHEN count(x) = count(*) THEN internal.exact_sum(x) END;
