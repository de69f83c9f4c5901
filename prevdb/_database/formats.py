"""Tells which release's format a database has, without importing Alembic."""

from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from prevdb._errors import InputError

# The Alembic revisions, oldest first.
KNOWN_FORMATS = ("0001", "0002")
FORMAT_VERSION = KNOWN_FORMATS[-1]


def format_of(connection: DuckDBPyConnection) -> str | None:
    """Return None for a database that prevdb did not make."""
    try:
        rows = connection.execute("SELECT version_num FROM internal.alembic_version").fetchall()
    except duckdb.CatalogException:
        return None
    return str(rows[0][0]) if rows else None


def refuse_newer_format(connection: DuckDBPyConnection, path: Path) -> None:
    if (found := format_of(connection)) not in (None, *KNOWN_FORMATS):
        raise InputError(
            f"{path} has format {found}, from a newer prevdb, and is unchanged. "
            "Upgrade prevdb to use it."
        )
