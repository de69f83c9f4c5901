-- The tables, views, macros, types, sequences and schemas of an attached database. Each kind is
-- written as DROP takes it.
CREATE OR REPLACE TEMP MACRO catalog_objects(wanted) AS TABLE
SELECT DISTINCT kind, schema_name, name
FROM (
    SELECT 'TABLE' AS kind, database_name, schema_name, table_name AS name, internal
    FROM duckdb_tables()
    UNION ALL SELECT 'VIEW', database_name, schema_name, view_name, internal FROM duckdb_views()
    UNION ALL SELECT 'TYPE', database_name, schema_name, type_name, internal FROM duckdb_types()
    UNION ALL SELECT 'SEQUENCE', database_name, schema_name, sequence_name, false FROM duckdb_sequences()
    UNION ALL SELECT 'SCHEMA', database_name, schema_name, schema_name, internal FROM duckdb_schemas()
    UNION ALL SELECT CASE function_type WHEN 'table_macro' THEN 'MACRO TABLE' ELSE 'MACRO' END,
        database_name, schema_name, function_name, internal
    FROM duckdb_functions()
)
WHERE database_name = wanted AND NOT internal AND NOT (kind = 'SCHEMA' AND name IN ('main', 'internal'));
