-- The first year of each region's registry within the project's years; NULL if it has none by then.
-- `members_name` names a table with a region column.
CREATE TEMP MACRO with_registry_start(members_name) AS TABLE
SELECT members.*, CASE
    WHEN regions.region IS NULL THEN settings.first_year
    WHEN regions.first_year <= last_year THEN greatest(regions.first_year, settings.first_year)
END AS first_year
FROM query_table(members_name) AS members
LEFT JOIN regions ON regions.region = members.region
CROSS JOIN internal.settings;
