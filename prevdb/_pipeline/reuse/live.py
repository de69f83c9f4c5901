"""The live database as a source of tables for its successor."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from prevdb._database.analyst_objects import built_objects, drop_objects, objects_in
from prevdb._database.connections import attach_for_reading
from prevdb._database.schema import add_comments, add_text_column, recreate_tables, tables
from prevdb._database.swapping import patiently
from prevdb._pipeline.reuse.records import Notes, Span

_LIVE = "live_database"
# A longer table is taken to have changed, since comparing it would cost more than it could save.
_MOST_ROWS_COMPARED = 200_000


class Live(NamedTuple):
    """If `is_copied`, the build starts as a copy of the file, and not as an empty database."""

    path: Path
    notes: Notes
    is_copied: bool


class LiveTables:
    """Puts each stored table of the build in the right state: as in the live database, or empty."""

    def __init__(self, connection: DuckDBPyConnection, is_copied: bool) -> None:
        self._connection = connection
        # The tables that hold the live database's rows because the file was copied.
        self._inherited = {table.name for table in tables()} if is_copied else set()
        self._recreated: set[str] = set()

    def empty(self, names: Iterable[str]) -> None:
        if filled := self._inherited.intersection(names):
            recreate_tables(self._connection, filled)
            self._inherited -= filled
            self._recreated |= filled

    def take(self, table: str, span: Span | None = None) -> None:
        if table in self._inherited or (span and not span.n_rows):
            return
        old, new = (self._connection.sql(_rows(table, catalog)) for catalog in (_LIVE, "build"))
        for breakdown in old.columns[len(new.columns) :]:
            add_text_column(self._connection, table, breakdown)
        self._connection.execute(f"INSERT INTO {table} {_rows(table, _LIVE, span)}")

    def is_same(self, table: str, span: Span | None, old_span: Span | None) -> bool:
        now = self._connection.sql(_rows(table, "build", span))
        if now.aggregate("count(*)").fetchall()[0][0] > _MOST_ROWS_COMPARED:
            return False
        before = self._connection.sql(_rows(table, _LIVE, old_span))
        return bool(now.pl().equals(before.limit(_MOST_ROWS_COMPARED + 1).pl()))

    def restore_comments(self) -> None:
        if self._recreated:
            add_comments(self._connection, only=self._recreated)


@contextmanager
def live_tables(connection: DuckDBPyConnection, live: Live | None) -> Iterator[LiveTables]:
    if live is None:
        yield LiveTables(connection, is_copied=False)
        return
    patiently(lambda: attach_for_reading(connection, live.path, _LIVE))
    if live.is_copied:
        # Analysts' work is carried over at the end, as into any build.
        theirs = objects_in(connection, "build") - built_objects(connection, "build")
        drop_objects(connection, "build", theirs)
    own = LiveTables(connection, live.is_copied)
    yield own
    own.restore_comments()
    connection.execute(f"DETACH {_LIVE}")


def _rows(table: str, catalog: str, span: Span | None = None) -> str:
    schema = "" if "." in table else "main."
    part = f" LIMIT {span.n_rows} OFFSET {span.first}" if span else ""
    return f"FROM {catalog}.{schema}{table}{part}"
