"""Parquet files. Neighbours with the same columns are read by one query."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby
from pathlib import Path
from urllib.parse import unquote

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from prevdb._database.quoting import file_literal, literal
from prevdb._errors import InputError
from prevdb._inputs.readers.files import label_of
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table

_NO_PARTITION_VALUE = ("__HIVE_DEFAULT_PARTITION__", "NULL")


@dataclass(frozen=True)
class _File:
    path: Path
    label: str
    n_rows: int
    columns: list[tuple[str, pa.DataType]]
    partitions: dict[str, str]


@dataclass(frozen=True)
class _Places:
    """Turns row numbers across several files into row numbers within each."""

    labels: Sequence[str]
    rows_before: Sequence[int]

    def __call__(self, rows: Sequence[int]) -> list[int]:
        return [row - self.rows_before[self._index(row)] for row in rows]

    def files(self, rows: Sequence[int]) -> list[str]:
        return [self.labels[self._index(row)] for row in rows]

    def _index(self, row: int) -> int:
        return bisect_left(self.rows_before, row) - 1


def files_of(table: Table, rows: Sequence[int]) -> list[str]:
    """Return the file that holds each of a table's rows."""
    return table.lines.files(rows) if isinstance(table.lines, _Places) else [table.file] * len(rows)


def read_parquet(reading: Reading, paths: Sequence[Path]) -> list[Table]:
    files = [_describe(path, label_of(reading, path)) for path in paths]
    alike = groupby(files, lambda file: (file.columns, list(file.partitions)))
    return [_as_table(reading, list(group)) for _, group in alike]


def _describe(path: Path, label: str) -> _File:
    try:
        with pq.ParquetFile(path) as file:
            columns = [(field.name, field.type) for field in file.schema_arrow]
            n_rows = file.metadata.num_rows
    except (pa.ArrowException, OSError):
        raise InputError(f"{label} is not a whole Parquet file. Export it again.") from None
    folders = (part.split("=", 1) for part in Path(label).parent.parts if "=" in part)
    partitions = {unquote(key): unquote(value) for key, value in folders}
    for name, _ in columns:
        partitions.pop(name, None)
    return _File(path, label, n_rows, columns, partitions)


def _as_table(reading: Reading, files: list[_File]) -> Table:
    first = files[0]
    label = first.label + (f" (and {len(files) - 1} more)" if files[1:] else "")
    names = [f"c{position}" for position in range(len(first.columns))]
    values = [_local(name, kind) for name, (_, kind) in zip(names, first.columns, strict=True)]
    for key in first.partitions:
        texts = (file.partitions[key] for file in files)
        listed = ", ".join("NULL" if t in _NO_PARTITION_VALUE else literal(t) for t in texts)
        values.append(f"([{listed}]::VARCHAR[])[file_index::BIGINT + 1]")
    relation = (
        f"(SELECT {', '.join(f'{value} AS c{i}' for i, value in enumerate(values))} "
        f"FROM read_parquet([{', '.join(file_literal(file.path) for file in files)}], "
        f"hive_partitioning = false) AS source({', '.join(names)}))"
    )
    try:
        types = [
            row[1] for row in reading.sql.connection.execute(f"DESCRIBE FROM {relation}").fetchall()
        ]
    except duckdb.Error:
        raise InputError(
            f"{label} is not a Parquet file that can be read. Export it again."
        ) from None
    rows_before = [0, *accumulate(file.n_rows for file in files[:-1])]
    return Table(
        file=label,
        headers=[*(name for name, _ in first.columns), *first.partitions],
        relation=relation,
        types=types,
        lines=_Places([file.label for file in files], rows_before),
        zones={
            position: kind.tz
            for position, (_, kind) in enumerate(first.columns)
            if pa.types.is_timestamp(kind) and kind.tz
        },
    )


def _local(column: str, kind: pa.DataType) -> str:
    """Read a time in the file's own zone: in this machine's, midnight may be the day before."""
    if not pa.types.is_timestamp(kind) or not kind.tz:
        return column
    if kind.tz[0] in "+-":
        return f"timezone('UTC', {column}) + {literal(kind.tz.removeprefix('+'))}::INTERVAL"
    return f"timezone({literal(kind.tz)}, {column})"
