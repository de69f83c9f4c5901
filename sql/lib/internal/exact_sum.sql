-- A sum that does not depend on the order of the rows. For terms from about 1e-10 to 1e15.
CREATE OR REPLACE MACRO internal.exact_sum(x) AS internal.from_fixed(sum(internal.to_fixed(x)));
