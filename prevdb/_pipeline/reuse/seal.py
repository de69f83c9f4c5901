"""Tells whether a database is still as its refresh left it, by giving the file that refresh's time."""

import os
import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from prevdb._pipeline.history import History
from prevdb._pipeline.project_sql import project_sql_files
from prevdb._settings.file import read_text

_MAY_CHANGE_ROWS = re.compile(
    r"\b(INSERT|UPDATE|DELETE|TRUNCATE|MERGE|COPY|ALTER|DROP|REPLACE\s+TABLE)\b", re.IGNORECASE
)


def seal(build: Path, history: History, folder: Path) -> None:
    """Leave it unsealed if the project's own SQL may have changed one of our tables."""
    if not any(_MAY_CHANGE_ROWS.search(read_text(file)) for file in project_sql_files(folder)):
        with suppress(OSError):
            os.utime(build, ns=(_nanoseconds(history),) * 2)


def is_sealed(database: Path, history: History) -> bool:
    has_log = database.with_name(f"{database.name}.wal").exists()
    return database.stat().st_mtime_ns == _nanoseconds(history) and not has_log


def _nanoseconds(history: History) -> int:
    since: timedelta = history.refreshes["started_at"][-1] - datetime(1970, 1, 1)
    return 1000 * (since // timedelta(microseconds=1))
