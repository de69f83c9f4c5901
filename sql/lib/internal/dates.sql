-- A date as the integer yyyymmdd, on which whole years are quick to count. Columns in this form
-- end in _ymd.
--
-- prevdb/_database/ymd.py has the same arithmetic in Python.
CREATE OR REPLACE MACRO internal.ymd(day) AS
(year(day::DATE) * 10000 + month(day::DATE) * 100 + day(day::DATE))::INTEGER;

-- The calendar year of a yyyymmdd date.
CREATE OR REPLACE MACRO internal.year_of(day_ymd) AS day_ymd // 10000;

-- The same day so many years earlier, as a bound to compare yyyymmdd dates with.
--
-- Compare a bare column with it, so that DuckDB can skip the row groups outside the bound.
CREATE OR REPLACE MACRO internal.years_before(day_ymd, n_years) AS day_ymd - n_years * 10000;

-- The completed years between two yyyymmdd dates. An anniversary of 29 February falls on 1 March in
-- other years.
CREATE OR REPLACE MACRO internal.completed_years(from_ymd, to_ymd) AS (to_ymd - from_ymd) // 10000;

-- The age in completed years on a yyyymmdd date, or -1, as in internal.ages, if it is unknown.
CREATE OR REPLACE MACRO internal.age_on(day_ymd, born_ymd) AS
coalesce(internal.completed_years(born_ymd, day_ymd), -1);

-- The mean length of a year, for times that are measured in days.
CREATE OR REPLACE MACRO internal.days_per_year() AS 365.25;

-- The end of a day on the scale of years: 31 December 2020 is 2021.0.
CREATE OR REPLACE MACRO internal.decimal_year(day) AS
year(day::DATE) + (month(day::DATE) - 1 + day(day::DATE) / day(last_day(day::DATE))) / 12;

-- The first calendar year that a window reaches into. A registry must have begun by then.
CREATE OR REPLACE MACRO internal.window_start(on_date, n_years) AS
year(on_date::DATE + 1) - n_years;

-- Whether a day is 31 December.
CREATE TEMP MACRO is_year_end(day) AS month(day) = 12 AND day(day) = 31;

-- The day on which an episode's follow-up ends. Someone who dies was last alive the day before.
CREATE TEMP MACRO end_of_follow_up(last_day_alive, has_died) AS last_day_alive + has_died::INTEGER;

-- The days from diagnosis to death or last contact.
CREATE TEMP MACRO days_of_follow_up(diagnosed_on, last_day_alive, has_died) AS
(end_of_follow_up(last_day_alive, has_died) - diagnosed_on)::INTEGER;
