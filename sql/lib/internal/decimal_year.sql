-- The end of a day on the scale of years: 31 December 2020 is 2021.0.
CREATE OR REPLACE MACRO internal.decimal_year(day) AS
year(day::DATE) + (month(day::DATE) - 1 + day(day::DATE) / day(last_day(day::DATE))) / 12;
