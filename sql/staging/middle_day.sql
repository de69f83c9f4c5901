-- The day halfway through a range.
CREATE TEMP MACRO middle_day(earliest, latest) AS earliest + ((latest - earliest + 1) // 2)::INTEGER;
