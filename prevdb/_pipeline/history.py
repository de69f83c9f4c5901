"""What one refresh takes from the one before: its record, and its headline figures."""

import json
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from prevdb._database.connections import open_results
from prevdb._database.formats import format_of
from prevdb._errors import InputError


@dataclass(frozen=True)
class History:
    refreshes: pl.DataFrame
    headlines: pl.DataFrame
    warnings: tuple[str, ...]

    @property
    def hashes(self) -> dict[str, str]:
        return dict(json.loads(self.refreshes["input_hashes"][-1]))

    def was_built_from(self, settings: str, hashes: dict[str, str]) -> bool:
        return self.refreshes["settings"][-1] == settings and self.hashes == hashes


def open_own(database: Path) -> DuckDBPyConnection:
    """Open a database that is about to be replaced, refusing one that prevdb did not make."""
    connection = open_results(database)
    if format_of(connection) is None:
        connection.close()
        raise InputError(
            f"{database} was not made by prevdb, and is unchanged. Move it away, or name another "
            "file with the key database in prevdb.toml."
        )
    return connection


def read_history(database: Path) -> History | None:
    if not database.exists():
        return None
    with open_own(database) as connection:
        refreshes = connection.sql("FROM refreshes ORDER BY refresh_id").pl()
        headlines = connection.sql("FROM internal.headlines WHERE NOT is_previous").pl()
        warnings = connection.sql("SELECT message FROM warnings").pl()["message"]
    return History(refreshes, headlines, tuple(warnings)) if len(refreshes) else None
