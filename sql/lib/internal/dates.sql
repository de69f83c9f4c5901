-- A date as the integer yyyymmdd. (later - earlier) // 10000 is then the completed years between
-- two dates, with a birthday on 29 February falling on 1 March in other years.
CREATE OR REPLACE MACRO internal.ymd(day) AS
(year(day::DATE) * 10000 + month(day::DATE) * 100 + day(day::DATE))::INTEGER;

-- The end of a day on the scale of years: 31 December 2020 is 2021.0.
CREATE OR REPLACE MACRO internal.decimal_year(day) AS
year(day::DATE) + (month(day::DATE) - 1 + day(day::DATE) / day(last_day(day::DATE))) / 12;

-- The first calendar year that a window reaches into. A registry must have begun by then.
CREATE OR REPLACE MACRO internal.window_start(on_date, n_years) AS
year(on_date::DATE + 1) - n_years;
