"""Decides what a build may start from."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from prevdb._declarations.step import Step
from prevdb._errors import PrevdbError
from prevdb._pipeline.history import History, Inspector
from prevdb._pipeline.order import needed_by
from prevdb._pipeline.reuse.keys import Keys
from prevdb._pipeline.reuse.live import Live
from prevdb._pipeline.reuse.records import Notes, read_notes
from prevdb._pipeline.reuse.seal import is_sealed


def usable_live(
    database: Path, history: History, inspector: Inspector, steps: Sequence[Step], keys: Keys
) -> Live | None:
    """Return None if nothing may be taken from the live database.

    A copy of its file is far quicker than one of its tables. But it brings the free blocks, and so
    is made only if the cases are the very same, and the project's own SQL had no hand in it.
    """
    if not is_sealed(database, history):
        return None
    try:
        with inspector.open(database) as connection:
            notes = read_notes(connection)
    except (PrevdbError, duckdb.CatalogException, duckdb.BinderException):
        return None  # it is in use, or from a release that took other notes
    if notes is None:
        return None
    has_same_cases = all(
        _is_untouched(step, steps, notes, keys) for step in steps if step.reads_cases
    )
    return Live(database, notes, has_same_cases and not history.has_project_sql)


def _is_untouched(step: Step, steps: Sequence[Step], notes: Notes, keys: Keys) -> bool:
    old = notes.records.get(step.name)
    is_same = bool(old and old.key and old.key == keys.of(step)) if keys.is_on(step) else not old
    return is_same and all(
        _is_untouched(other, steps, notes, keys) for other in needed_by(step, steps)
    )
