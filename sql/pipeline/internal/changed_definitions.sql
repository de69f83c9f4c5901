-- The views and macros of one attached database that another lacks, or defines in other words.
-- The words are sorted, since DuckDB keeps the lists of EXCLUDE and REPLACE in no fixed order.
CREATE OR REPLACE TEMP MACRO changed_definitions(wanted, other) AS TABLE
WITH stored AS MATERIALIZED (
    SELECT database_name, schema_name, name, list_sort(regexp_extract_all(body, '\w+|\S')) AS words
    FROM (
        SELECT database_name, schema_name, view_name AS name, sql AS body FROM duckdb_views()
        UNION ALL SELECT database_name, schema_name, function_name, macro_definition FROM duckdb_functions()
    )
    WHERE database_name IN (wanted, other)
)
SELECT name
FROM (
    SELECT schema_name, name, words FROM stored WHERE database_name = wanted
    EXCEPT SELECT schema_name, name, words FROM stored WHERE database_name = other
)
ORDER BY schema_name <> 'main', name;
