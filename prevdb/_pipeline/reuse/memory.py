"""Decides, step by step, whether the live database's tables will do, and copies them if so.

They will if the step's key is the same, and nothing that it needs has come out differently.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from prevdb._database.connections import attach_for_reading
from prevdb._database.definitions import definitions, read_by
from prevdb._database.schema import add_text_column, tables
from prevdb._database.session import Session
from prevdb._declarations.step import Step
from prevdb._declarations.work import ResultWarning
from prevdb._errors import PrevdbError
from prevdb._pipeline.order import makers_of, table_of
from prevdb._pipeline.reuse.records import (
    KeptTable,
    Record,
    read_kept_tables,
    read_records,
    store_records,
)

_LIVE = "live_database"
# A longer table is taken to have changed, since comparing it would cost more than it could save.
_MOST_ROWS_COMPARED = 200_000
_READS_VARIABLE = re.compile(r"getvariable\('(\w+)'\)")
_SETS_VARIABLE = re.compile(r"SET VARIABLE (\w+)")
_CHANGES_CATALOG = re.compile(r"\s*(COMMENT|ALTER|CREATE (OR REPLACE )?(VIEW|MACRO|TABLE))")


class NotKeptError(Exception):
    """A step needs something that only running an earlier one gives, so the build must start anew."""


class Memory:
    """`steps` are all that there are. Without a `live` database it only takes notes."""

    def __init__(
        self,
        sql: Session,
        steps: Sequence[Step],
        key_of: Callable[[Step], str | None],
        live: Path | None,
    ) -> None:
        self._sql, self._connection, self._steps, self._key_of = sql, sql.connection, steps, key_of
        self._stored = {table.name for table in tables()}
        self._records: dict[str, Record] = {}
        self._kept: dict[str, KeptTable] = {}
        self._old_records: dict[str, Record] = {}
        self._old_kept: dict[str, KeptTable] = {}
        self._changed: set[str] = set()
        self._not_restored: set[str] = set()
        self._variables: set[str] = set()
        self._has_reused = self._is_attached = self._has_changed_catalog = False
        if live:
            self._attach(live)

    def turned_off(self, step: Step) -> None:
        if step.name in self._old_records:
            self._changed |= set(step.makes)

    def reuse(self, step: Step) -> list[ResultWarning] | None:
        """Copy what the step made last time and return its warnings, or None if it must run."""
        old = self._old_records.get(step.name)
        if not (old and old.key and old.key == self._key_of(step)) or self._needs_changed(step):
            return None
        shares = self._lengths_of_shared(step)
        # Models are numbered in the order in which they are stored.
        if "models" in shares and shares["models"] != old.shares["models"][0]:
            return None
        for table in dict.fromkeys(map(table_of, step.makes)):
            if table in self._stored:
                self._copy(table, old.shares.get(table))
            elif table in self._old_kept:
                self._kept[table] = self._old_kept[table]
                self._kept[table].restore(self._sql, table)
            else:
                self._not_restored.add(table)
        spans = {table: (first, old.shares[table][1]) for table, first in shares.items()}
        self._records[step.name], self._has_reused = old._replace(shares=spans), True
        return old.warnings

    @contextmanager
    def running(self, step: Step, warnings: list[ResultWarning]) -> Iterator[None]:
        """Note what a step makes, and what of that differs from last time."""
        if self._not_restored.intersection(step.needs):
            raise NotKeptError
        before, n_warnings = self._lengths_of_shared(step), len(warnings)
        self._has_changed_catalog = False
        yield
        after = self._lengths_of_shared(step)
        shares = {table: (first, after[table] - first) for table, first in before.items()}
        key = None if self._has_changed_catalog else self._key_of(step)
        record = self._records[step.name] = Record(key, shares, warnings[n_warnings:])
        for name in step.makes:
            if table_of(name) not in self._stored and name not in step.unkept:
                self._keep(name)
            if not self._is_same(step, name, record):
                self._changed.add(name)

    def see(self, statement: str) -> None:
        """Look at a statement of a running step. Only tables are copied, not variables or views."""
        self._variables.update(_SETS_VARIABLE.findall(statement))
        self._has_changed_catalog |= bool(_CHANGES_CATALOG.match(statement))
        if self._has_reused:
            known = definitions()
            names = read_by(statement, stops_at=self._kept.__contains__) - self._kept.keys()
            texts = [statement, *(known[name].sql for name in names if name in known)]
            if set(_READS_VARIABLE.findall(" ".join(texts))) - self._variables:
                raise NotKeptError

    def finish(self) -> None:
        store_records(self._sql, self._records, self._kept)
        if self._is_attached:
            self._connection.execute(f"DETACH {_LIVE}")

    def _attach(self, live: Path) -> None:
        try:
            attach_for_reading(self._connection, live, _LIVE)
            self._is_attached = True
            self._old_kept = read_kept_tables(self._connection, _LIVE)
            self._old_records = read_records(self._connection, _LIVE)
        except (PrevdbError, duckdb.CatalogException):
            # It is in use, or from a release that took no notes.
            self._old_records = {}

    def _needs_changed(self, step: Step) -> bool:
        return any(
            made in self._changed
            for need in step.needs
            for maker in makers_of(need, self._steps)
            for made in maker.makes
            if need in (made, table_of(made))
        )

    def _lengths_of_shared(self, step: Step) -> dict[str, int]:
        shared = sorted({table_of(name) for name in step.makes if name != table_of(name)})
        if not shared:
            return {}
        counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in shared)
        [lengths] = self._connection.execute(f"SELECT {counts}").fetchall()
        return dict(zip(shared, lengths, strict=True))

    def _copy(self, table: str, span: tuple[int, int] | None) -> None:
        old, new = (self._connection.sql(_rows(table, catalog)) for catalog in (_LIVE, "build"))
        for breakdown in old.columns[len(new.columns) :]:
            add_text_column(self._connection, table, breakdown)
        self._connection.execute(f"INSERT INTO {table} {_rows(table, _LIVE, span)}")

    def _keep(self, name: str) -> None:
        query = "FROM duckdb_tables() WHERE database_name = 'temp' AND table_name = ?"
        if self._connection.execute(query, [name]).fetchall():
            self._kept[name] = KeptTable.of(self._connection, name)

    def _is_same(self, step: Step, name: str, record: Record) -> bool:
        old, table = self._old_records.get(step.name), table_of(name)
        if old is None:
            return False
        if table not in self._stored:
            return name in self._kept and self._kept[name] == self._old_kept.get(name)
        if not any(need in (name, table) for other in self._steps for need in other.needs):
            return False
        now = self._connection.sql(_rows(table, "build", record.shares.get(table)))
        if now.aggregate("count(*)").fetchall()[0][0] > _MOST_ROWS_COMPARED:
            return False
        before = self._connection.sql(_rows(table, _LIVE, old.shares.get(table)))
        return bool(
            now.limit(_MOST_ROWS_COMPARED + 1)
            .pl()
            .equals(before.limit(_MOST_ROWS_COMPARED + 1).pl())
        )


def _rows(table: str, catalog: str, span: tuple[int, int] | None = None) -> str:
    schema = "" if "." in table else "main."
    part = f" LIMIT {span[1]} OFFSET {span[0]}" if span else ""
    return f"FROM {catalog}.{schema}{table}{part}"
