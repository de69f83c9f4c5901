"""Saves rows in the format that a file's name asks for."""

from collections.abc import Callable
from pathlib import Path

from duckdb import DuckDBPyRelation

from prevdb._database.queries import with_portable_types
from prevdb._drafts import draft_of
from prevdb._errors import InputError
from prevdb._outputs.text import write_csv


def save(rows: DuckDBPyRelation, path: Path, database: Path | None = None) -> None:
    """Write a csv, parquet or xlsx file whole or not at all, as private as the rows' database."""
    write = _WRITERS.get(path.suffix.lower())
    if write is None:
        raise InputError(f"Cannot tell the format of {path}. End its name in {_ENDINGS}.")
    with draft_of(path, is_private=True, like=database) as draft:
        write(rows, draft)


def _write_parquet(rows: DuckDBPyRelation, path: Path) -> None:
    with_portable_types(rows).to_parquet(str(path))


def _write_xlsx(rows: DuckDBPyRelation, path: Path) -> None:
    from prevdb._outputs.workbook import write_workbook

    write_workbook({"results": rows}, path)


_WRITERS: dict[str, Callable[[DuckDBPyRelation, Path], None]] = {
    ".csv": write_csv,
    ".parquet": _write_parquet,
    ".xlsx": _write_xlsx,
}
_ENDINGS = " or ".join(_WRITERS)
