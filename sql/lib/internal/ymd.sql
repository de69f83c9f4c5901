-- A date as the integer yyyymmdd. (later - earlier) // 10000 is then the completed years between
-- two dates, with a birthday on 29 February falling on 1 March in other years.
CREATE OR REPLACE MACRO internal.ymd(day) AS
(year(day::DATE) * 10000 + month(day::DATE) * 100 + day(day::DATE))::INTEGER;
