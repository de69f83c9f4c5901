"""Decides, step by step, whether the live database's tables will do, and takes them if so.

They will if the step's key is the same, and nothing that it needs has come out differently. A
step that must run again still takes over each fit whose data are the same.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from prevdb._database.session import Session
from prevdb._declarations.step import Step
from prevdb._declarations.work import ResultWarning
from prevdb._pipeline.order import table_of
from prevdb._pipeline.products import Kind, Products
from prevdb._pipeline.reuse.keys import Keys
from prevdb._pipeline.reuse.live import Live, LiveTables, live_tables
from prevdb._pipeline.reuse.records import KeptTable, Notes, Record, Span, store_notes
from prevdb._stats.remembering import recalling


class StartAnewError(Exception):
    """The live database will not do after all, so the build must start from nothing."""


class Memory:
    """`steps` are all that there are. With empty `old` notes it only takes new ones."""

    def __init__(
        self, sql: Session, steps: Sequence[Step], keys: Keys, old: Notes, live: LiveTables
    ) -> None:
        self._sql, self._keys, self._live = sql, keys, live
        self._needed = {need for step in steps for need in step.needs}
        self._products = Products(steps)
        self._old, self.notes = old, Notes()
        self._changed: set[str] = set()
        self._not_restored: set[str] = set()
        undecided = {"internal.alembic_version"}
        for step in steps:
            if keys.is_on(step):
                undecided.update(self._made_by(step, Kind.STORED))
            elif step.name in old.records:
                self._changed.update(step.makes)
        live.empty(self._products.kinds.keys() - undecided)

    def reuse(self, step: Step) -> list[ResultWarning] | None:
        """Take what the step made last time and return its warnings, or None if it must run."""
        old = self._old.records.get(step.name)
        if not (old and old.key and old.key == self._keys.of(step)) or self._needs_changed(step):
            return None
        starts = self._lengths_of_shared(step)
        # Models are numbered in the order in which they are stored.
        if "models" in starts and starts["models"] != old.shares["models"].first:
            return None
        for table in self._made_by(step, Kind.STORED, Kind.SHARED):
            self._live.take(table, old.shares.get(table))
        for table in self._made_by(step, Kind.KEPT, Kind.UNKEPT):
            if kept := self._old.kept.get(table):
                kept.restore(self._sql, table)
                self.notes.kept[table] = kept
            else:
                self._not_restored.add(table)
        spans = {table: old.shares[table]._replace(first=n) for table, n in starts.items()}
        self.notes.records[step.name] = old._replace(shares=spans)
        self.notes.fits[step.name] = self._old.fits.get(step.name, {})
        return old.warnings

    @contextmanager
    def running(self, step: Step, warnings: list[ResultWarning]) -> Iterator[None]:
        """Note what a step makes, and what of that differs from last time."""
        if self._not_restored.intersection(step.needs):
            raise StartAnewError
        self._live.empty(self._made_by(step, Kind.STORED))
        before, n_warnings = self._lengths_of_shared(step), len(warnings)
        with recalling(self._old.fits.get(step.name, {})) as fits:
            yield
        self.notes.fits[step.name] = fits.used
        if n_reused := len(fits.used.keys() & fits.earlier.keys()):
            logging.getLogger("prevdb").info(f"Reused {n_reused} of {len(fits.used)} fits")
        after = self._lengths_of_shared(step)
        shares = {table: Span(first, after[table] - first) for table, first in before.items()}
        self.notes.records[step.name] = Record(self._keys.of(step), shares, warnings[n_warnings:])
        if kept := self._made_by(step, Kind.KEPT):
            for table in self._sql.temporary_tables().intersection(kept):
                self.notes.kept[table] = KeptTable.of(self._sql.connection, table)
        self._changed.update(name for name in step.makes if not self._is_same(step, name))

    def _made_by(self, step: Step, *kinds: Kind) -> list[str]:
        return self._products.among(step.makes, *kinds)

    def _needs_changed(self, step: Step) -> bool:
        """A whole table has changed if any share of it has."""
        return not {*self._changed, *map(table_of, self._changed)}.isdisjoint(step.needs)

    def _lengths_of_shared(self, step: Step) -> dict[str, int]:
        if not (shared := self._made_by(step, Kind.SHARED)):
            return {}
        counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in shared)
        [lengths] = self._sql.connection.execute(f"SELECT {counts}").fetchall()
        return dict(zip(shared, lengths, strict=True))

    def _is_same(self, step: Step, name: str) -> bool:
        old, table = self._old.records.get(step.name), table_of(name)
        if not old or self._needed.isdisjoint((name, table)):
            return False
        if self._products.temporary([name]):
            return name in self.notes.kept and self.notes.kept[name] == self._old.kept.get(name)
        span = self.notes.records[step.name].shares.get(table)
        return self._live.is_same(table, span, old.shares.get(table))


@contextmanager
def remembering(
    sql: Session, steps: Sequence[Step], keys: Keys, live: Live | None
) -> Iterator[Memory]:
    """Give the memory of a build, and then store its notes for the next."""
    with live_tables(sql.connection, live) as tables:
        memory = Memory(sql, steps, keys, live.notes if live else Notes(), tables)
        yield memory
        store_notes(sql, memory.notes)
