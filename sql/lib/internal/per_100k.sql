-- A count per 100,000 people; NULL where there are none.
CREATE OR REPLACE MACRO internal.per_100k(n, people) AS n * 100000.0::DOUBLE / nullif(people, 0);
