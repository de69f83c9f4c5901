"""Creates today's tables, views and macros, with their comments."""

from collections.abc import Container, Mapping
from functools import cache

from duckdb import DuckDBPyConnection

from prevdb._database.definitions import Definition, parse, stored_in_order
from prevdb._database.formats import FORMAT_VERSION
from prevdb._database.quoting import identifier, literal
from prevdb._resources import ROOT, built_in

_DERIVED_COMMENTS = {
    "_se": "Standard error of {}.",
    "_lower": "Lower confidence limit of {}.",
    "_upper": "Upper confidence limit of {}.",
}


@cache
def tables() -> list[Definition]:
    files = sorted((ROOT / "schema" / "tables").glob("*.sql"))
    return [table for file in files for table in parse(file)]


def create_tables(connection: DuckDBPyConnection) -> None:
    connection.execute("\n".join(["CREATE SCHEMA internal;", *(table.sql for table in tables())]))
    connection.execute("INSERT INTO internal.alembic_version VALUES (?)", [FORMAT_VERSION])


def recreate_tables(connection: DuckDBPyConnection, names: Container[str]) -> None:
    """Put new tables in the place of these, without rows or breakdowns. They need `add_comments`."""
    chosen = (table for table in tables() if table.name in names)
    connection.execute("\n".join(f"DROP TABLE {table.name};\n{table.sql}" for table in chosen))


def create_views_and_macros(connection: DuckDBPyConnection) -> None:
    for definition in stored_in_order():
        connection.execute(definition.sql)


def add_comments(
    connection: DuckDBPyConnection,
    *,
    only: Container[str] | None = None,
    further: Mapping[str, str] | None = None,
) -> None:
    """Comment each public object from its header, and its columns from schema/columns.toml."""
    glossary = {**built_in("columns"), **(further or {})}
    public = {
        d.name: d
        for d in [*tables(), *stored_in_order()]
        if d.is_public and (only is None or d.name in only)
    }
    statements = [
        f"COMMENT ON {definition.statement_kind} {name} IS {literal(definition.comment)}"
        for name, definition in public.items()
    ]
    uncommented = connection.execute(
        "SELECT table_name, column_name FROM duckdb_columns() WHERE comment IS NULL "
        "AND database_name = current_database() AND schema_name = 'main'"
    ).fetchall()
    statements += [
        f"COMMENT ON COLUMN {table}.{identifier(column)} "
        f"IS {literal(_column_comment(column, glossary))}"
        for table, column in uncommented
        if table in public
    ]
    connection.execute(";".join(statements))


def add_text_column(connection: DuckDBPyConnection, table: str, name: str) -> None:
    """Add a breakdown's column to a table of clean inputs."""
    connection.execute(f"ALTER TABLE {table} ADD COLUMN {identifier(name)} VARCHAR")
    connection.execute(f"COMMENT ON COLUMN {table}.{identifier(name)} IS 'A breakdown category.'")


def _column_comment(column: str, glossary: Mapping[str, str]) -> str:
    for suffix, template in _DERIVED_COMMENTS.items():
        if column.endswith(suffix) and column not in glossary:
            return template.format(column.removesuffix(suffix))
    return glossary[column]
