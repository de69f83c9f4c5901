-- The first calendar year that a window reaches into. A registry must have begun by then.
CREATE OR REPLACE MACRO internal.window_start(on_date, n_years) AS
year(on_date::DATE + 1) - n_years;
