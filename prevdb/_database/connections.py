"""Opens database files."""

import re
from collections.abc import Mapping
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from prevdb._database.formats import FORMAT_VERSION, format_of, refuse_newer_format
from prevdb._database.limits import apply_limits
from prevdb._database.quoting import identifier, literal
from prevdb._database.spilling import spill_folder
from prevdb._errors import InputError, InUseError, PrevdbError

# BI drivers embed older DuckDB releases, which refuse newer formats.
_STORAGE_VERSION = "v1.4.0"
# Registries work on closed networks, and a query must not reach for Python's variables.
_CONFIG = {
    "autoinstall_known_extensions": "false",
    "autoload_known_extensions": "false",
    "python_enable_replacements": "false",
}


def in_memory(config: Mapping[str, str] | None = None) -> DuckDBPyConnection:
    chosen = {**_CONFIG, **(config or {})}
    if "temp_directory" not in chosen:
        chosen["temp_directory"] = spill_folder()
    connection = duckdb.connect(config={**chosen})
    connection.execute("SET enable_progress_bar = false")
    apply_limits(connection)
    return connection


def attach_for_writing(
    connection: DuckDBPyConnection, path: Path, name: str, *, has_log: bool = True
) -> None:
    options = f"TYPE duckdb, STORAGE_VERSION {literal(_STORAGE_VERSION)}"
    if not has_log:
        options += ", RECOVERY_MODE no_wal_writes"
    connection.execute(f"ATTACH {literal(path)} AS {identifier(name)} ({options})")


def attach_for_reading(connection: DuckDBPyConnection, path: Path, name: str) -> None:
    try:
        connection.execute(f"ATTACH {literal(path)} AS {identifier(name)} (TYPE duckdb, READ_ONLY)")
    except duckdb.Error as error:
        if re.search("set lock|another process|already (open|attached)", str(error)):
            raise InUseError(
                f"{path} is open for writing in another program or connection. Close it there, or "
                "have it opened read-only."
            ) from None
        raise PrevdbError(
            f"Cannot open {path}: {error}\nIf it is damaged, run `prevdb rollback`, or move it away "
            "and refresh."
        ) from None


def open_results(path: Path, name: str | None = None) -> DuckDBPyConnection:
    """Open a finished database read-only.

    Attaching it to a new in-memory instance bypasses DuckDB's per-process cache of open files,
    which would go on serving the old file after a refresh.
    """
    connection = in_memory()
    try:
        use_results(connection, path, name)
    except PrevdbError:
        connection.close()
        raise
    connection.execute("DETACH memory")
    return connection


def use_results(connection: DuckDBPyConnection, path: Path, name: str | None = None) -> None:
    if not path.is_file():
        raise InputError(f"There is no database at {path} yet. Run `prevdb refresh` first.")
    name = name or catalog_name(path)
    attach_for_reading(connection, path, name)
    connection.execute(f"USE {identifier(name)}")
    refuse_newer_format(connection, path)


def open_current(path: Path) -> DuckDBPyConnection:
    """Open a database for code that relies on today's tables and views."""
    connection = open_results(path)
    if format_of(connection) != FORMAT_VERSION:
        connection.close()
        raise InputError(f"{path} is not in today's format. Run `prevdb migrate` first.")
    return connection


def open_for_writing(path: Path, name: str) -> DuckDBPyConnection:
    """Open or create a file that is not the live database."""
    connection = in_memory({"temp_directory": str(path.parent / "spill")})
    attach_for_writing(connection, path, name)
    connection.execute(f"USE {identifier(name)}")
    return connection


def catalog_name(path: Path) -> str:
    return "results" if path.stem.lower() == "memory" else path.stem.replace(".", "_")
