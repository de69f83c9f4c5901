"""Publishes to a folder with a Parquet file for each view."""

from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from prevdb._database.quoting import literal
from prevdb._drafts import copy_access
from prevdb._errors import InputError
from prevdb._outputs.project_files import refuse_project_file
from prevdb._outputs.publish.drafts import replacing
from prevdb._outputs.publish.publication import Opener, is_signed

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
                comments = {f"comment.{column.name}": column.comment for column in table.columns}
                pairs = {"comment": table.comment, **comments}.items()
                metadata = ", ".join(f"{literal(key)}: {literal(text)}" for key, text in pairs)
                file = draft / f"{table.name}.parquet"
                publication.connection.execute(
                    f"COPY ({table.query}) TO {literal(file)} (FORMAT parquet, KV_METADATA {{{metadata}}})"
                )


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
