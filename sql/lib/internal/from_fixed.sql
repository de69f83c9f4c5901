-- The inverse of to_fixed.
CREATE OR REPLACE MACRO internal.from_fixed(n) AS n::DOUBLE / 2.0::DOUBLE ** 72;
