"""What a refresh step works with: the database being built, the settings and the warnings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
import polars.selectors as cs
from duckdb import DuckDBPyConnection

from prevdb._settings.model import Settings
from prevdb._storage.definitions import create_temporaries, definitions

Parameters = Sequence[Any] | Mapping[str, Any] | None
Rows = pl.DataFrame | Sequence[Mapping[str, Any]]


class Notice(NamedTuple):
    """A row of `warnings`."""

    analysis: str
    kind: str
    site: str | None
    sex: str | None
    message: str


@dataclass
class Workspace:
    connection: DuckDBPyConnection
    settings: Settings
    folder: Path
    scratch: Path
    analysis: str = ""
    warnings: list[Notice] = field(default_factory=list)
    # For region, area, site and each breakdown: the spelling of each label met so far.
    spellings: defaultdict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    # For each input that is a query on a source database: a checksum of its rows.
    query_hashes: dict[str, str] = field(default_factory=dict)
    _created: set[str] = field(default_factory=set)

    def run(self, sql: str, parameters: Parameters = None) -> DuckDBPyConnection:
        """Run a statement, first creating the temporary definitions from sql/ that it names."""
        self._prepare(sql)
        return self.connection.execute(sql, parameters)

    def create(self, name: str) -> None:
        """Run a temporary definition from sql/, unless it has been run."""
        self._prepare(definitions()[name].name)

    def rows(self, sql: str, parameters: Parameters = None) -> list[tuple[Any, ...]]:
        return self.run(sql, parameters).fetchall()

    def value(self, sql: str, parameters: Parameters = None) -> Any:
        return self.rows(sql, parameters)[0][0]

    def frame(self, sql: str, parameters: Parameters = None) -> pl.DataFrame:
        self._prepare(sql)
        frame: pl.DataFrame = self.connection.sql(sql, params=parameters).pl()
        return frame.with_columns((cs.categorical() | cs.enum()).cast(pl.String))

    def fill(self, table: str, source: str, parameters: Parameters = None) -> None:
        """Append the rows of a view or table macro to a table, matching columns by name."""
        self.run(f"INSERT INTO {table} BY NAME FROM {source}", parameters)

    def fill_unordered(self, table: str, source: str) -> None:
        """Fill a large table. Keeping the order of filtered rows makes DuckDB copy them twice."""
        self._prepare(source)
        self.run("SET preserve_insertion_order = false")
        try:
            self.fill(table, source)
        finally:
            self.run("SET preserve_insertion_order = true")

    def store(self, table: str, rows: Rows) -> None:
        """Append rows from Python to a table, matching columns by name. NaN becomes NULL."""
        if len(rows):
            self._from_python(f"INSERT INTO {table} BY NAME FROM python_rows", rows)

    def share(self, name: str, rows: Rows) -> None:
        """Put rows from Python in a temporary table, for SQL to join."""
        self._from_python(f"CREATE OR REPLACE TEMP TABLE {name} AS FROM python_rows", rows)

    def drop(self, *tables: str) -> None:
        """Free the memory of temporary tables."""
        for table in tables:
            self.connection.execute(f"DROP TABLE IF EXISTS temp.main.{table}")
            self._created.discard(table)

    def warn(
        self, kind: str, message: str, site: str | None = None, sex: str | None = None
    ) -> None:
        notice = Notice(self.analysis, kind, site, sex, message)
        if notice not in self.warnings:
            self.warnings.append(notice)

    def _prepare(self, sql: str) -> None:
        create_temporaries(self.connection, sql, self._created)

    def _from_python(self, sql: str, rows: Rows) -> None:
        if not isinstance(rows, pl.DataFrame):
            rows = pl.DataFrame(rows, infer_schema_length=None, strict=False)
        table = rows.with_columns(pl.col(pl.Float64).fill_nan(None)).to_arrow()
        self.connection.register("python_rows", table)
        try:
            self.connection.execute(sql)
        finally:
            self.connection.unregister("python_rows")
