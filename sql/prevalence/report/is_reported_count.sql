-- The counts behind the report's weighted figures: the totals, and the main window by age.
CREATE TEMP MACRO is_reported_count(index_date, kind, years_to, name, breakdown, age_group) AS
name = 'all' AND breakdown = 'all' AND kind <> 'band' AND (
    age_group = 'all'
    OR index_date = (SELECT last_date FROM report_scope) AND years_to = (SELECT main_duration FROM report_scope)
);
