"""Gives one process at a time a private place to build a database, beside the live one."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection
from filelock import Timeout
from threadpoolctl import threadpool_limits

from prevdb._database.connections import attach_for_writing, in_memory, open_results
from prevdb._database.empty import renew_identifier, write_empty_database
from prevdb._database.functions import register_functions
from prevdb._database.limits import limited
from prevdb._database.swapping import copy_database, restore_log
from prevdb._drafts import hidden_beside, lock_of, scratch_folder
from prevdb._errors import InputError, PrevdbError, RefreshRunningError
from prevdb._settings.model import Resources
from prevdb._windows import restore_replaced

DISK_ERRORS = (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)
_UNCHANGED = "The database is as it was."


def disk_failure(error: Exception, folder: Path, outcome: str) -> PrevdbError:
    return PrevdbError(
        f"{str(error).splitlines()[0]}\nCheck the free space and the permissions of {folder}. {outcome}"
    )


@contextmanager
def exclusive(database: Path) -> Iterator[Path]:
    """Keep other processes from changing the database, and give an empty private folder beside it."""
    _refuse_release(database)
    database.parent.mkdir(parents=True, exist_ok=True)
    scratch = hidden_beside(database, "build")
    try:
        lock = lock_of(database).acquire(blocking=False)
    except Timeout:
        raise RefreshRunningError(
            f"Another refresh of {database} is running. Try again when it has ended."
        ) from None
    with lock:
        restore_replaced(database)
        restore_log(database, scratch)
        try:
            with scratch_folder(scratch, is_private=True):
                yield scratch
        except duckdb.OutOfMemoryException:
            raise PrevdbError(
                "DuckDB ran out of memory, or of disk to spill to. Raise [resources] memory_limit, "
                f"lower [resources] threads, or free space in {database.parent}. {_UNCHANGED}"
            ) from None
        except DISK_ERRORS as error:
            raise disk_failure(error, database.parent, _UNCHANGED) from None


def _refuse_release(database: Path) -> None:
    if database.parent.name != "releases":
        return
    try:
        with open_results(database) as connection:
            connection.execute("FROM internal.release")
    except (PrevdbError, duckdb.CatalogException):
        return
    raise InputError(
        f"{database} is a release, which never changes. Name another file with the key database "
        "in prevdb.toml."
    )


@contextmanager
def new_database(
    path: Path, resources: Resources, copy_of: Path | None = None
) -> Iterator[DuckDBPyConnection]:
    """Give a connection to a new file with today's tables, views and macros, and then close it.

    The tables are empty, unless it is a copy of a database that this same program built.
    """
    # One checkpoint, at the end: each rewrites the tables that have grown.
    config = {"temp_directory": str(path.parent / "spill"), "checkpoint_threshold": "1TB"}
    # Threads within BLAS would change the last digits. Independent fits use the cores instead.
    with limited(resources), in_memory(config) as connection, threadpool_limits(1, "blas"):
        if copy_of:
            renew_identifier(copy_database(copy_of, path))
        else:
            write_empty_database(path)
        # Nothing needs a log, since a failed build is thrown away.
        attach_for_writing(connection, path, "build", has_log=False)
        connection.execute("USE build")
        register_functions(connection)
        yield connection
        connection.execute("CHECKPOINT build")
