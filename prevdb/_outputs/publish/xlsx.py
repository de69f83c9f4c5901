"""Publishes to a workbook, with a sheet for each view that has rows."""

from pathlib import Path
from zipfile import BadZipFile, ZipFile

import pyarrow as pa

from prevdb._errors import InputError
from prevdb._outputs.publish.drafts import replacing
from prevdb._outputs.publish.publication import SIGNATURE, Opener, Publication, Table
from prevdb._outputs.workbook import MAX_ROWS, write_workbook


def publish_workbook(path: Path, project: Path, opener: Opener) -> None:
    with replacing(path, project, _refuse_other) as draft, opener() as publication:
        connection, sizes = publication.connection, _sizes(publication, opener.names)
        tables = [table for table in publication.tables() if sizes[table.name]]
        sheets = {table.name: connection.sql(table.query()) for table in tables}
        write_workbook({"contents": connection.from_arrow(_contents(tables)), **sheets}, draft)
        # A spreadsheet program drops the archive's comment, so it marks a workbook nobody has edited.
        with ZipFile(draft, "a") as archive:
            archive.comment = SIGNATURE.encode()


def _sizes(publication: Publication, names: list[str]) -> dict[str, int]:
    sizes = {}
    for name in names:
        [(sizes[name],)] = publication.connection.execute(f"SELECT count(*) FROM {name}").fetchall()
        if sizes[name] > MAX_ROWS:
            raise InputError(
                f"{name} has {sizes[name]:,} rows, and an Excel sheet holds {MAX_ROWS:,}. Publish to "
                "a folder, a .duckdb file or PostgreSQL, which have no limit; or refresh with fewer "
                "[prevalence] index_dates or wider [results] age_groups."
            )
    return sizes


def _contents(tables: list[Table]) -> pa.Table:
    return pa.Table.from_pylist(
        [
            {"sheet": table.name, "column": name, "type": kind, "comment": comment}
            for table in tables
            for name, kind, comment in [(None, None, table.comment), *table.columns]
        ]
    )


def _refuse_other(path: Path) -> None:
    try:
        with ZipFile(path) as archive:
            is_ours = archive.comment == SIGNATURE.encode()
    except BadZipFile:
        is_ours = False
    if not is_ours:
        raise InputError(
            f"{path} was not published by prevdb, or has been saved by another program since, and "
            "is unchanged. Move it away, or name another file."
        )
