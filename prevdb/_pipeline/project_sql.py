"""Runs the files in a project's own sql/ folder."""

import logging
import re
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from prevdb._database.analyst_objects import objects_in, record_as_built, shipped_objects
from prevdb._database.definitions import definitions
from prevdb._errors import InputError
from prevdb._settings.file import read_text

_log = logging.getLogger("prevdb")
_COMMENTS = r"(?:\s|--.*|/\*(?s:.*?)\*/)*+"
# Such a table is meant to gather rows, so it passes to the analyst and survives refreshes.
_KEPT = re.compile(rf"{_COMMENTS}CREATE\s+\w+\s+IF\s+NOT\s+EXISTS\b", re.IGNORECASE)
_QUOTE_NO_DATA = (duckdb.ParserException, duckdb.BinderException, duckdb.CatalogException)


def project_sql_files(folder: Path) -> list[Path]:
    files = (path for path in folder.glob("sql/*") if path.suffix.lower() == ".sql")
    return sorted(path for path in files if path.is_file() and not path.name.startswith("."))


def run_project_sql(connection: DuckDBPyConnection, folder: Path) -> None:
    """Run the files in order of name, and note what they make: the next refresh makes it anew."""
    [(database,)] = connection.execute("SELECT current_database()").fetchall()
    connection.execute("SET file_search_path = ?", [str(folder)])
    kept = objects_in(connection, database)
    views = {o.name for o in shipped_objects() if (o.kind, o.schema_name) == ("VIEW", "main")}
    ours = {name: each for name, each in _public_columns(connection).items() if name in views}
    for file in project_sql_files(folder):
        label, text, position = f"sql/{file.name}", read_text(file), 0
        _log.info(f"Running {label}", extra={"step": True})
        try:
            statements = connection.extract_statements(text)
        except duckdb.Error as error:
            raise _failure(label, error) from None
        for statement in statements:
            position = max(text.find(statement.query, position), position)
            is_kept = _KEPT.match(statement.query)
            before = objects_in(connection, database) if is_kept else set()
            try:
                connection.execute(statement)
            except duckdb.Error as error:
                raise _failure(f"{label}, line {_line(text, position)}", error) from None
            if is_kept:
                kept |= objects_in(connection, database) - before
            position += len(statement.query)
        _refuse_taken_names(connection, ours, label)
    record_as_built(connection, database, objects_in(connection, database) - kept, "project")


def _public_columns(connection: DuckDBPyConnection) -> dict[str, set[str]]:
    connection.execute(definitions()["public_columns"].sql)
    return {
        name: set(names) for name, names in connection.execute("FROM public_columns()").fetchall()
    }


def _refuse_taken_names(
    connection: DuckDBPyConnection, ours: dict[str, set[str]], label: str
) -> None:
    """A newer prevdb may bring a name that the file uses, and would then publish the file's view."""
    for name, columns in sorted(_public_columns(connection).items()):
        if not ours.get(name, set()) <= columns:
            raise InputError(
                f"{label}: prevdb needs the name {name}, which the file gives to something else. "
                "Choose another name."
            )


def _line(text: str, position: int) -> int:
    comments = re.compile(_COMMENTS).match(text, position)
    return text.count("\n", 0, comments.end() if comments else position) + 1


def _failure(place: str, error: duckdb.Error) -> InputError:
    reason = str(error)
    if not isinstance(error, _QUOTE_NO_DATA):
        # The whole message may quote a value from the cases, and logs hold none.
        reason = f"{reason.partition(':')[0]}. Run the query with `prevdb sql` to see the details."
    elif "already exists" in reason:
        reason += " Choose another name, or write CREATE OR REPLACE if it is your own."
    return InputError(f"{place}: {reason}\nCorrect the file, or move it out of sql/.")
