-- The columns of each table and view in the schema where users query.
CREATE OR REPLACE TEMP MACRO public_columns() AS TABLE
SELECT lower(table_name) AS name, list(column_name) AS columns
FROM duckdb_columns()
WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal
GROUP BY ALL;
