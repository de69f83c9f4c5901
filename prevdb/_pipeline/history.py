"""What one refresh takes from the one before: its record, and its headline figures."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from prevdb._database.connections import catalog_name, in_memory, use_results
from prevdb._database.formats import format_of
from prevdb._database.quoting import identifier
from prevdb._database.swapping import patiently
from prevdb._errors import InputError
from prevdb._pipeline.summary import read_summary
from prevdb._results import Headline


@dataclass(frozen=True)
class History:
    refreshes: pl.DataFrame
    headlines: pl.DataFrame
    warnings: tuple[str, ...]
    summary: tuple[Headline, ...]
    # The checksums of the files that were read, by their stamps.
    checksums: dict[str, str]

    @property
    def hashes(self) -> dict[str, str]:
        return dict(json.loads(self.refreshes["input_hashes"][-1]))

    @property
    def has_project_sql(self) -> bool:
        return any(name.startswith("sql/") for name in self.hashes)

    def was_built_from(self, settings: str, hashes: dict[str, str]) -> bool:
        return self.refreshes["settings"][-1] == settings and self.hashes == hashes


class Inspector:
    """Looks into one database file after another. Starting DuckDB costs more than a look does."""

    def __init__(self) -> None:
        self._idle: DuckDBPyConnection | None = None

    @contextmanager
    def open(self, database: Path) -> Iterator[DuckDBPyConnection]:
        """Read a database that is about to be replaced, refusing one that prevdb did not make."""
        connection, self._idle = self._idle or in_memory(), None
        try:
            use_results(connection, database)
            if format_of(connection) is None:
                raise InputError(
                    f"{database} was not made by prevdb, and is unchanged. Move it away, or name "
                    "another file with the key database in prevdb.toml."
                )
            yield connection
            connection.execute(f"USE memory; DETACH {identifier(catalog_name(database))}")
        except BaseException:
            connection.close()
            raise
        self._idle = connection

    def history(self, database: Path) -> History | None:
        if not database.exists():
            return None
        with self.open(database) as connection:
            refreshes = connection.sql("FROM refreshes ORDER BY refresh_id").pl()
            headlines = connection.sql("FROM internal.headlines WHERE NOT is_previous").pl()
            warnings = connection.sql("SELECT message FROM warnings").pl()["message"]
            summary = read_summary(connection)
            try:
                checksums = dict(connection.execute("FROM internal.file_checksums").fetchall())
            except duckdb.CatalogException:  # a database of an earlier format
                checksums = {}
        history = History(refreshes, headlines, tuple(warnings), summary, checksums)
        return history if len(refreshes) else None

    @contextmanager
    def open_patiently(self, database: Path) -> Iterator[DuckDBPyConnection]:
        with ExitStack() as stack:
            yield patiently(lambda: stack.enter_context(self.open(database)))
