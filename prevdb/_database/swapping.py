"""Replaces the live database in one step, and keeps the one it replaces."""

import glob
import hashlib
import logging
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from prevdb._drafts import in_use_if_refused, put_in_place
from prevdb._errors import InUseError

PATIENCE_SECONDS = 30.0
_log = logging.getLogger("prevdb")
_Result = TypeVar("_Result")


def previous_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.previous")


def waiting_build_of(database: Path) -> Path:
    """Name a build that could not be swapped in. It is good only while the live file is unchanged."""
    return database.with_name(f"{database.name}.waiting-{_state_of(database, _log_of(database))}")


def discard_waiting_builds(database: Path) -> None:
    for path in database.parent.glob(f"{glob.escape(database.name)}.waiting-*"):
        path.unlink()


def patiently(action: Callable[[], _Result]) -> _Result:
    """Try again for a while when another program has the database open."""
    deadline, pause = time.monotonic() + PATIENCE_SECONDS, 0.0
    while True:
        try:
            return action()
        except InUseError:
            if time.monotonic() + pause >= deadline:
                raise
            if not pause:
                _log.info(f"The database is in use. Trying for {PATIENCE_SECONDS:g} s.")
            pause = min(2 * pause + 0.1, 3.0)
            time.sleep(pause)


def copy_database(source: Path, copy: Path) -> Path:
    """Copy a database with the log that a client may have left when it crashed."""
    if _log_of(source).exists():
        shutil.copyfile(_log_of(source), _log_of(copy))
    return shutil.copyfile(source, copy)


def move_database(source: Path, target: Path) -> None:
    source.replace(target)
    with suppress(FileNotFoundError):
        _log_of(source).replace(_log_of(target))


def delete_database(path: Path) -> None:
    path.unlink(missing_ok=True)
    _log_of(path).unlink(missing_ok=True)


def swap_in(
    build: Path, database: Path, scratch: Path, *, is_private: bool, keep_previous: bool = True
) -> None:
    """Put the build in place. Unlike other files, a database may have a log that belongs to it."""
    replaced, parked_log = scratch / "replaced.duckdb", _parked_log_of(database, scratch)
    delete_database(replaced)
    if keep_previous and database.exists():
        _link_or_copy(database, replaced)
    try:
        with in_use_if_refused(database):
            # The old file's log would be replayed into the new one.
            with suppress(FileNotFoundError):
                _log_of(database).replace(parked_log)
            put_in_place(build, database, is_private=is_private)
    finally:
        restore_log(database, scratch)
    if replaced.exists():
        previous = previous_of(database)
        # The new results are in place, so an older file that someone has open is no failure.
        with suppress(OSError):
            delete_database(previous)
            replaced.replace(previous)
            parked_log.replace(_log_of(previous))


def restore_log(database: Path, scratch: Path) -> None:
    """Give back a client's unsaved work, if a swap took the log away and then failed or was killed."""
    if not _log_of(database).exists():
        with suppress(FileNotFoundError):
            _parked_log_of(database, scratch).replace(_log_of(database))


def _parked_log_of(database: Path, scratch: Path) -> Path:
    """The name ties the log to this very file, so that it is never given to its successor."""
    return scratch / f"parked-{_state_of(database)}.wal"


def _state_of(*paths: Path) -> str:
    files = (path.stat() for path in paths if path.exists())
    state = repr([(each.st_ino, each.st_size, each.st_mtime_ns) for each in files])
    return hashlib.sha256(state.encode()).hexdigest()[:12]


def _log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copy2(source, target)
