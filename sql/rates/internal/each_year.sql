-- The registry's years, each as a period of its own, for internal.tumour_cells.
CREATE TEMP TABLE each_year AS
SELECT year AS period, year, year AS start_year
FROM (SELECT unnest(range(first_year, last_year + 1))::INTEGER AS year FROM internal.settings);
