"""Opens database files."""

from collections.abc import Mapping
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from prevdb._errors import InputError, PrevdbError
from prevdb._storage.quoting import identifier, literal

# BI drivers embed older DuckDB releases, which refuse newer formats.
_STORAGE_VERSION = "v1.4.0"
# Registries work on closed networks, and a query must not reach for Python's variables.
_CONFIG = {
    "autoinstall_known_extensions": "false",
    "autoload_known_extensions": "false",
    "python_enable_replacements": "false",
}


def in_memory(config: Mapping[str, str] | None = None) -> DuckDBPyConnection:
    connection = duckdb.connect(config={**_CONFIG, **(config or {})})
    connection.execute("SET enable_progress_bar = false")
    return connection


def attach_for_writing(connection: DuckDBPyConnection, path: Path, name: str) -> None:
    options = f"TYPE duckdb, STORAGE_VERSION {literal(_STORAGE_VERSION)}"
    connection.execute(f"ATTACH {literal(path)} AS {identifier(name)} ({options})")


def attach_for_reading(connection: DuckDBPyConnection, path: Path, name: str) -> None:
    try:
        connection.execute(f"ATTACH {literal(path)} AS {identifier(name)} (TYPE duckdb, READ_ONLY)")
    except duckdb.Error as error:
        raise PrevdbError(
            f"Cannot open {path}: {error}\nIf a program has it open for writing, close that one."
        ) from None


def open_results(path: Path) -> DuckDBPyConnection:
    """Open a finished database read-only.

    Attaching it to a new in-memory instance bypasses DuckDB's per-process cache of open files,
    which would go on serving the old file after a refresh.
    """
    if not path.is_file():
        raise InputError(f"There is no database at {path} yet. Run `prevdb refresh` first.")
    connection = in_memory()
    name = "results" if path.stem.lower() == "memory" else path.stem.replace(".", "_")
    attach_for_reading(connection, path, name)
    connection.execute(f"USE {identifier(name)}")
    connection.execute("DETACH memory")
    return connection
