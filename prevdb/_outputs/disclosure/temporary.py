"""Makes temporary objects, the only kind that a read-only connection allows."""

import polars as pl
from duckdb import DuckDBPyConnection

from prevdb._storage.definitions import create_temporaries, definitions


class Session:
    def __init__(self, connection: DuckDBPyConnection) -> None:
        self.connection = connection
        self._defined: set[str] = set()

    def define(self, name: str) -> None:
        """Run a temporary definition from sql/ once, after those that it names."""
        create_temporaries(self.connection, definitions()[name].name, self._defined)

    def store(self, name: str, query: str, rows: pl.DataFrame) -> None:
        """Make a table from a query in which `python_rows` stands for the rows."""
        self.connection.register("python_rows", rows.to_arrow())
        try:
            self.connection.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS {query}")
        finally:
            self.connection.unregister("python_rows")
