"""Makes temporary objects, the only kind that a read-only connection allows."""

import polars as pl
from duckdb import DuckDBPyConnection

from prevdb._storage.definitions import definitions, references


def define(connection: DuckDBPyConnection, name: str) -> None:
    """Run a temporary definition from sql/, after those that it names."""
    sql = definitions()[name].sql
    for needed in references(sql):
        if needed.is_temporary and needed.name != name:
            define(connection, needed.name)
    connection.execute(sql)


def create_table(connection: DuckDBPyConnection, name: str, query: str, rows: pl.DataFrame) -> None:
    """Store a query in which `python_rows` stands for the rows."""
    connection.register("python_rows", rows.to_arrow())
    try:
        connection.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS {query}")
    finally:
        connection.unregister("python_rows")
