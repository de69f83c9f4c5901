-- Whether some region lies outside a count that starts in this year.
CREATE TEMP MACRO lacks_a_region(start_year) AS
EXISTS (FROM regions WHERE coalesce(regions.first_year > start_year, true));
