"""Writes a release: a new, empty database, into which only the declared results are copied."""

import json
import os
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from duckdb import DuckDBPyConnection

from prevdb._database.building import DISK_ERRORS, disk_failure
from prevdb._database.connections import attach_for_writing, open_current, open_for_writing
from prevdb._database.empty import write_empty_database
from prevdb._database.quoting import identifier
from prevdb._database.schema import add_text_column, tables
from prevdb._database.session import Session
from prevdb._database.varying_columns import add_varying_columns, varying_columns
from prevdb._drafts import copy_access, lock_of, scratch_folder
from prevdb._errors import InputError
from prevdb._outputs.results import Results, live_results
from prevdb._releases.names import new_file
from prevdb._releases.personal import personal_tables, replace_with_refusals, without_records
from prevdb._releases.record import Record, last_settings, write_record
from prevdb._settings.file import database_path

_DRAFT = "prevdb_release_draft"


def write_release(folder: Path, name: str) -> Path:
    releases = new_file(folder, name).parent
    results, database = live_results(folder), database_path(folder)
    try:
        # The lock makes the test of the name hold, also for one that differs only in case.
        with lock_of(releases.resolve()), open_current(database) as connection:
            path = new_file(folder, name)
            releases.mkdir(exist_ok=True)
            with scratch_folder(releases / ".draft", is_private=True) as scratch:
                draft = scratch / "draft"
                _write(connection, draft, results)
                with draft.open("r+b") as file:
                    os.fsync(file.fileno())
                copy_access(database, draft)
                _add(draft, path)
    except DISK_ERRORS as error:
        raise disk_failure(error, releases, "No release was made.") from None
    return path


def _write(connection: DuckDBPyConnection, draft: Path, results: Results) -> None:
    sql = Session(connection)
    live = sql.value("SELECT current_database()")
    breakdowns = last_settings(connection)["results"]["breakdowns"]
    write_empty_database(draft)
    # On a connection of its own: a definition's text changes when it is read back from a file.
    with open_for_writing(draft, _DRAFT) as empty:
        add_varying_columns(empty, varying_columns(connection))
        empty.execute("CHECKPOINT")
    attach_for_writing(connection, draft, _DRAFT, has_log=False)
    connection.execute(f"USE {_DRAFT}")
    if changed := sql.rows("FROM changed_definitions(?, ?)", [_DRAFT, live]):
        raise InputError(
            f"{changed[0][0]} is not as this prevdb defines it, so a release could give other "
            "figures than the database. Run `prevdb refresh --force` first. If a file in sql/ "
            "replaces it, give yours another name."
        )
    left_out = {table.name: table.sql for table in personal_tables()}
    specially_written = {"refreshes", "internal.alembic_version"}
    connection.begin()
    for table in tables():
        if table.name not in {*left_out, *specially_written}:
            _copy(connection, live, table.name, breakdowns)
    # Cleaned before they are stored: the blocks of an updated table may keep the old text.
    history = f"{identifier(live)}.main.refreshes ORDER BY refresh_id"
    records = sql.frame(f"SELECT {_columns(connection, 'refreshes')} FROM {history}").to_dicts()
    for each in records:
        cleaned = without_records(json.loads(each["settings"]))
        each["settings"] = json.dumps(cleaned, ensure_ascii=False, separators=(",", ":"))
    sql.store("refreshes", records)
    replace_with_refusals(connection, left_out)
    record = Record(
        released_at=datetime.now(UTC).replace(tzinfo=None),
        version=version("prevdb"),
        is_synthetic=results.is_synthetic(json.loads(records[-1]["input_hashes"])),
        publish=results.publish.model_dump(mode="json"),
        left_out=left_out,
    )
    write_record(connection, record)
    connection.execute(f"COMMIT; CHECKPOINT {_DRAFT}; USE {identifier(live)}; DETACH {_DRAFT}")


def _copy(connection: DuckDBPyConnection, live: str, table: str, breakdowns: list[str]) -> None:
    source = f"{identifier(live)}.{table if '.' in table else f'main.{table}'}"
    if table == "populations":
        for column in connection.sql(f"FROM {source}").columns:
            if column in breakdowns:
                add_text_column(connection, table, column)
    connection.execute(f"INSERT INTO {table} SELECT {_columns(connection, table)} FROM {source}")


def _columns(connection: DuckDBPyConnection, table: str) -> str:
    """List the draft's columns: prevdb's own, and none that an analyst has added."""
    return ", ".join(map(identifier, connection.sql(f"FROM {table}").columns))


def _add(draft: Path, path: Path) -> None:
    """Unlike a rename, a link never replaces a file. Without links, the lock alone must do."""
    try:
        path.hardlink_to(draft)
    except FileExistsError:
        raise InputError(f"{path} exists, and is unchanged. Choose another name.") from None
    except OSError:
        draft.rename(path)
