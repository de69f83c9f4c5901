"""Publishes to a folder with a Parquet file for each view."""

from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from prevdb._drafts import copy_access
from prevdb._errors import InputError
from prevdb._outputs.project_files import refuse_project_file
from prevdb._outputs.publish.drafts import replacing
from prevdb._outputs.publish.publication import Opener, Publication, Table, is_signed

# File managers leave these in any folder that they show.
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def publish_parquet(path: Path, project: Path, opener: Opener) -> None:
    target = path.resolve()
    _refuse_inputs(path, project, opener.names)
    if Path.cwd().is_relative_to(target):
        raise InputError(f"Publishing replaces the whole of {target}. Name a folder inside it.")
    with replacing(path, project, partial(_refuse_other, opener.names)) as draft:
        draft.mkdir()
        if target.exists():
            copy_access(target, draft)  # first, so that new files inherit the folder's group
        with opener() as publication:
            for table in publication.tables():
                _write(draft / f"{table.name}.parquet", table, publication)


def _write(file: Path, table: Table, publication: Publication) -> None:
    schema = publication.connection.sql(table.query("false")).to_arrow_table().schema
    comments = {f"comment.{column.name}": column.comment for column in table.columns}
    # A stream, since pyarrow would take some paths for addresses.
    with file.open("wb") as out, pq.ParquetWriter(out, schema, store_schema=False) as writer:
        writer.add_key_value_metadata({"comment": table.comment, **comments})
        for batch in publication.batches(table):
            writer.write_batch(batch)


def _refuse_inputs(path: Path, project: Path, names: list[str]) -> None:
    refuse_project_file(path, project)
    for name in names:
        refuse_project_file(path / f"{name}.parquet", project)


def _refuse_other(names: list[str], target: Path) -> None:
    if not target.is_dir():
        raise InputError(f"{target} is a file. Name a folder for the Parquet files.")
    for file in sorted(target.iterdir()):
        if file.name not in _LITTER and not _is_published(file, names):
            raise InputError(
                f"{target} holds {file.name}, which prevdb did not publish, and is unchanged. "
                "Name a folder that holds nothing else."
            )


def _is_published(file: Path, names: list[str]) -> bool:
    if file.suffix != ".parquet" or file.stem not in names or not file.is_file():
        return False
    try:
        return is_signed((pq.read_metadata(file).metadata or {}).get(b"comment", b"").decode())
    except (pa.ArrowException, OSError, UnicodeDecodeError):
        return False
