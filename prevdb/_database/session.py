"""Runs SQL on a connection, making the temporary definitions from sql/ as they are named."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import polars as pl
import polars.selectors as cs
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from prevdb._database.definitions import Definition, definitions, named_in

Parameters = Sequence[Any] | Mapping[str, Any] | None
Rows = pl.DataFrame | Sequence[Mapping[str, Any]]


@dataclass
class Session:
    """`permit` sees each statement first, and raises if it may not run."""

    connection: DuckDBPyConnection
    permit: Callable[[str], None] = lambda _: None
    created: set[str] = field(default_factory=set)

    def run(self, sql: str, parameters: Parameters = None) -> DuckDBPyConnection:
        self._prepare(sql)
        return self.connection.execute(sql, parameters)

    def relation(self, sql: str, parameters: Parameters = None) -> DuckDBPyRelation:
        self._prepare(sql)
        return self.connection.sql(sql, params=parameters)

    def create(self, name: str) -> None:
        """Make a temporary definition from sql/, unless it has been made."""
        self._prepare(f"FROM {definitions()[name].name}")

    def rows(self, sql: str, parameters: Parameters = None) -> list[tuple[Any, ...]]:
        return self.run(sql, parameters).fetchall()

    def value(self, sql: str, parameters: Parameters = None) -> Any:
        return self.rows(sql, parameters)[0][0]

    def frame(self, sql: str, parameters: Parameters = None) -> pl.DataFrame:
        frame: pl.DataFrame = self.relation(sql, parameters).pl()
        return frame.with_columns((cs.categorical() | cs.enum()).cast(pl.String))

    def fill(self, table: str, source: str, parameters: Parameters = None) -> None:
        """Append the rows of a view or table macro to a table, matching columns by name."""
        self.run(f"INSERT INTO {table} BY NAME FROM {source}", parameters)

    @contextmanager
    def in_any_order(self) -> Iterator[None]:
        """For filling large tables. Keeping the order of filtered rows makes DuckDB copy them twice."""
        self.run("SET preserve_insertion_order = false")
        try:
            yield
        finally:
            self.run("SET preserve_insertion_order = true")

    def store(self, table: str, rows: Rows) -> None:
        """Append rows from Python to a table, matching columns by name. NaN becomes NULL."""
        if len(rows):
            self.run_with(f"INSERT INTO {table} BY NAME FROM python_rows", rows)

    def share(self, name: str, rows: Rows) -> None:
        """Put rows from Python in a temporary table, for SQL to join."""
        self.run_with(f"CREATE OR REPLACE TEMP TABLE {name} AS FROM python_rows", rows)

    def run_with(self, sql: str, rows: Rows) -> None:
        """Run a statement in which `python_rows` stands for the rows."""
        if not isinstance(rows, pl.DataFrame):
            rows = pl.DataFrame(rows, infer_schema_length=None, strict=False)
        table = rows.with_columns(pl.col(pl.Float64).fill_nan(None)).to_arrow()
        self.connection.register("python_rows", table)
        try:
            self.run(sql)
        finally:
            self.connection.unregister("python_rows")

    def drop(self, *tables: str) -> None:
        """Free the memory of temporary tables."""
        for table in tables:
            self.connection.execute(f"DROP TABLE IF EXISTS temp.main.{table}")
            self.created.discard(table)

    def drop_all_but(self, kept: Collection[str]) -> None:
        self.drop(*self.temporary_tables() - set(kept))

    def temporary_tables(self) -> set[str]:
        query = "SELECT table_name FROM duckdb_tables() WHERE database_name = 'temp'"
        return {name for (name,) in self.connection.execute(query).fetchall()}

    def _prepare(self, sql: str) -> None:
        self.permit(sql)
        for definition in named_in(sql):
            self._make(definition)

    def _make(self, definition: Definition) -> None:
        is_made = definition.name in self.created
        if not definition.is_temporary or (is_made and definition.kind == "TABLE"):
            return
        # A view that exists may name a table that has been dropped since.
        for other in named_in(definition.sql):
            if other is not definition:
                self._make(other)
        if not is_made:
            # Otherwise a view is bound twice: here, and in the query that names it.
            view = f"TEMP VIEW {definition.name} "
            deferred = definition.sql.replace(f"{view}AS", f"{view}WITH (DEFER_BINDING) AS", 1)
            self.connection.execute(deferred)
            self.created.add(definition.name)
