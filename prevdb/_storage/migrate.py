"""Upgrades a database file to the newest format, by the Alembic revisions in migrations/."""

from pathlib import Path

import duckdb
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from duckdb import DuckDBPyConnection

from prevdb._errors import InputError, PrevdbError
from prevdb._resources import ROOT
from prevdb._storage.connections import attach_for_writing, in_memory, open_results
from prevdb._storage.engines import engine_for


def known_formats() -> list[str]:
    """Return the revisions, newest first."""
    return [each.revision for each in ScriptDirectory.from_config(_config()).walk_revisions()]


def upgrade(path: Path) -> None:
    """Upgrade the file's tables in one transaction, creating it if there is none.

    This writes to the file, so give it a copy of a live database and swap that in.
    """
    if path.exists():
        _refuse_unknown_format(path)
    config = _config()
    with engine_for(lambda: _open_for_writing(path)).begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def _config() -> Config:
    config = Config()
    # Alembic reads % as the start of a variable.
    config.set_main_option("script_location", str(ROOT / "migrations").replace("%", "%%"))
    return config


def _open_for_writing(path: Path) -> DuckDBPyConnection:
    connection = in_memory()
    try:
        attach_for_writing(connection, path, "upgraded")
    except duckdb.Error as error:
        raise PrevdbError(f"Cannot open {path} to upgrade it: {error}") from None
    connection.execute("USE upgraded")
    return connection


def _refuse_unknown_format(path: Path) -> None:
    with open_results(path) as connection:
        if not connection.execute("SELECT 1 FROM duckdb_tables() LIMIT 1").fetchall():
            return
        try:
            found = connection.execute("FROM internal.alembic_version").fetchall()
        except duckdb.CatalogException:
            found = []
    if not found:
        raise InputError(f"{path} was not made by prevdb, and is unchanged. Name another file.")
    if found[0][0] not in known_formats():
        raise InputError(
            f"{path} has format {found[0][0]}, from a newer prevdb, and is unchanged. "
            "Upgrade prevdb to use it."
        )
