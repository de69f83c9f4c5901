"""Opens a release as it was written, and reads what it says of itself. It imports little."""

import json
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
from duckdb import DuckDBPyConnection

from prevdb._database.connections import open_results
from prevdb._errors import InputError, InUseError, PrevdbError
from prevdb._releases.names import existing_file
from prevdb._settings.file import database_path

CATALOG = "release"
# No revision knows this table, and every prevdb must read it: only ever add columns.
_TABLE = """
    CREATE TABLE internal.release (
        released_at TIMESTAMP, version VARCHAR, is_synthetic BOOLEAN, publish VARCHAR, left_out VARCHAR
    )
"""


class Record(NamedTuple):
    released_at: datetime
    version: str
    is_synthetic: bool
    # The whole [publish] section of that day.
    publish: Mapping[str, Any]
    # Each personal table with its definition, for a later format's revision to alter.
    left_out: Mapping[str, str]


def write_record(connection: DuckDBPyConnection, record: Record) -> None:
    *plain, publish, left_out = record
    connection.execute(_TABLE)
    connection.execute(
        "INSERT INTO internal.release VALUES (?, ?, ?, ?, ?)",
        [*plain, json.dumps(publish), json.dumps(left_out)],
    )


def read_record(connection: DuckDBPyConnection) -> Record:
    query = f"SELECT {', '.join(Record._fields)} FROM internal.release"
    [(released_at, version, is_synthetic, publish, left_out)] = connection.execute(query).fetchall()
    return Record(released_at, version, is_synthetic, json.loads(publish), json.loads(left_out))


def last_settings(connection: DuckDBPyConnection) -> dict[str, Any]:
    query = "SELECT arg_max(settings, refresh_id) FROM refreshes"
    return dict(json.loads(connection.execute(query).fetchall()[0][0]))


def open_chosen(folder: Path, release: str | None) -> DuckDBPyConnection:
    """Open the project's database, or the release that is named, for a user's queries."""
    if release is None:
        return open_results(database_path(folder))
    return open_release(existing_file(folder, release))


def open_release(path: Path) -> DuckDBPyConnection:
    try:
        connection = open_results(path, CATALOG)
    except (InputError, InUseError):
        raise
    except PrevdbError as error:
        cause = str(error).rpartition("\n")[0]
        raise PrevdbError(f"{cause}\nIf it is damaged, restore it from a backup.") from None
    try:
        read_record(connection)
    except duckdb.CatalogException:
        connection.close()
        raise InputError(f"{path} is not a release. Move it out of that folder.") from None
    return connection
