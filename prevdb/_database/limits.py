"""Shares `[resources]` between DuckDB and the fits, so that the limit holds for the whole process."""

import ctypes
import math
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from prevdb._workers import Workers

if TYPE_CHECKING:  # pydantic is slow to import, and a query needs no settings
    from prevdb._settings.model import Resources

# The process may take half as much again as the limit. That leaves 30% of the limit and 100 MB for
# the interpreter, and for what DuckDB and the allocators do not count.
_DUCKDB_SHARE, _FITS_SHARE, _SET_ASIDE = 0.8, 0.4, 100e6
# Each of DuckDB's threads needs this much that it cannot spill.
_BYTES_PER_THREAD = 200e6

_RESOURCES: ContextVar["Resources | None"] = ContextVar("resources", default=None)


@contextmanager
def limited(resources: "Resources") -> Iterator[None]:
    """Hold to `resources` each connection that is opened meanwhile."""
    token = _RESOURCES.set(resources)
    try:
        yield
    finally:
        _RESOURCES.reset(token)


def apply_limits(connection: DuckDBPyConnection) -> None:
    resources = _RESOURCES.get()
    threads = resources.threads if resources else None
    if (limit := _limit()) < math.inf:
        share = duckdb_share(limit)
        _set_memory(connection, share)
        threads = threads or min(_threads(connection), max(int(share // _BYTES_PER_THREAD), 1))
    if threads:
        connection.execute(f"SET threads = {threads}")


def workers_beside(connection: DuckDBPyConnection) -> Workers:
    return Workers(_threads(connection), _FITS_SHARE * _limit())


@contextmanager
def side_by_side(*connections: DuckDBPyConnection) -> Iterator[None]:
    """Make databases that are open together share the memory of one."""
    if (limit := _limit()) == math.inf:
        yield
        return
    share = duckdb_share(limit)
    for connection in connections:
        _set_memory(connection, max(share / len(connections), min(share, _BYTES_PER_THREAD)))
    yield
    for connection in connections:
        _set_memory(connection, share)


def return_free_memory() -> None:
    """glibc keeps what arrays have freed, where DuckDB's own allocator cannot use it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def duckdb_share(limit: float) -> float:
    """DuckDB keeps the whole of a small limit, since with less it would fail and not spill."""
    return max(_DUCKDB_SHARE * limit - _SET_ASIDE, min(limit, 2 * _BYTES_PER_THREAD))


def bytes_of(size: str) -> float:
    """Read a size as DuckDB does: 1 KB is 1,000 bytes, and 1 KiB is 1,024."""
    number, prefix, is_binary = re.findall(r"([\d.]+) ?([KMGT])(I?)B", size.upper())[0]
    return float(number) * math.pow(1024 if is_binary else 1000, "KMGT".index(prefix) + 1)


def _limit() -> float:
    resources = _RESOURCES.get()
    return bytes_of(resources.memory_limit) if resources and resources.memory_limit else math.inf


def _threads(connection: DuckDBPyConnection) -> int:
    return int(connection.execute("SELECT current_setting('threads')").fetchall()[0][0])


def _set_memory(connection: DuckDBPyConnection, n_bytes: float) -> None:
    connection.execute(f"SET memory_limit = '{int(n_bytes)}B'")
