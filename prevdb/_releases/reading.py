"""Presents a release to the report and to publishing, whichever format it was written in."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from duckdb import DuckDBPyConnection
from pydantic import ValidationError

from prevdb._database import formats
from prevdb._database.analyst_objects import drop_objects, objects_in
from prevdb._database.connections import open_for_writing
from prevdb._database.schema import add_comments, create_views_and_macros
from prevdb._database.varying_columns import add_varying_columns
from prevdb._errors import InputError
from prevdb._outputs.results import Results
from prevdb._releases.names import existing_file
from prevdb._releases.personal import personal_tables, replace_with_refusals
from prevdb._releases.record import CATALOG, open_release, read_record
from prevdb._settings.model import Publish


def released_results(folder: Path, name: str) -> Results:
    path = existing_file(folder, name)
    with open_release(path) as connection:
        record = read_record(connection)
    try:
        publish = Publish.model_validate(record.publish, strict=False)
    except ValidationError:
        raise InputError(
            f"{path} has [publish] settings from a newer prevdb. Upgrade prevdb to use it."
        ) from None
    return Results(
        folder=folder,
        open=partial(_in_todays_format, path),
        publish=publish,
        is_synthetic=lambda _: record.is_synthetic,
    )


@contextmanager
def _in_todays_format(path: Path) -> Iterator[DuckDBPyConnection]:
    with open_release(path) as connection:
        if formats.format_of(connection) == formats.FORMAT_VERSION:
            yield connection
            return
        left_out = read_record(connection).left_out
    with TemporaryDirectory(prefix="prevdb-") as scratch:
        copy = shutil.copyfile(path, Path(scratch) / "copy.duckdb")
        _migrate(copy, left_out)
        with open_release(copy) as connection:
            yield connection


def _migrate(copy: Path, left_out: Mapping[str, str]) -> None:
    """A revision finds every table of its time, the personal ones empty."""
    from prevdb._database.migrate import upgrade  # Alembic is slow to import

    with open_for_writing(copy, CATALOG) as connection:
        stale = {each for each in objects_in(connection, CATALOG) if each.kind != "TABLE"}
        drop_objects(connection, CATALOG, stale)
        connection.execute("\n".join(left_out.values()))
    upgrade(copy)
    with open_for_writing(copy, CATALOG) as connection:
        create_views_and_macros(connection)
        add_comments(connection)
        add_varying_columns(connection)
        replace_with_refusals(connection, [table.name for table in personal_tables()])
        connection.execute("CHECKPOINT")
