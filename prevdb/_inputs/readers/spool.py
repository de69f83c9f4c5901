"""Presents rows that Python has read as a Table, through a scratch file, in constant memory."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import count, islice
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from prevdb._database.quoting import file_literal
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table

# The line, the reason if the whole row is unusable, and a value for each header.
Record = tuple[int, str | None, Sequence[str | None]]
_VALUES_PER_BATCH = 500_000


def spool(reading: Reading, file: str, headers: Sequence[str], records: Iterable[Record]) -> Table:
    path = reading.scratch / f"{uuid4().hex}.parquet"
    columns = [(f"c{position}", pa.string()) for position in range(len(headers))]
    schema = pa.schema([("line", pa.int64()), ("fault", pa.string()), *columns])
    remaining = iter(records)
    with pq.ParquetWriter(path, schema) as writer:
        while batch := list(islice(remaining, _VALUES_PER_BATCH // len(schema) + 1)):
            lines, faults, rows = zip(*batch, strict=True)
            arrays = [lines, faults, *zip(*rows, strict=True)]
            writer.write_table(pa.table(arrays, schema=schema))
    relation = f"read_parquet({file_literal(path)}, hive_partitioning = false)"
    return Table(file, headers, relation, has_line=True, has_fault=True)


def spool_values(
    reading: Reading,
    file: str,
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    decimal: str | None,
) -> Table:
    """Spool typed values as text, with row numbers as lines. `decimal` is the user's setting."""
    has_fractions = False
    zones: dict[int, str | None] = {}

    def as_text(position: int, value: object) -> str | None:
        nonlocal has_fractions
        if value is None or isinstance(value, str):
            return value
        if isinstance(value, float | Decimal):
            if math.isnan(value):
                return None
            if math.isinf(value) or value != int(value):
                has_fractions = True
                return number_text(value, decimal)
            return str(int(value))
        if isinstance(value, datetime):
            if value.tzinfo is None:
                return value.date().isoformat()
            zones[position] = None
            return value.isoformat(" ", "seconds")
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, bytes | memoryview):
            return value.hex()
        return str(value)

    records = ((line, None, [*map(as_text, count(), row)]) for line, row in enumerate(rows, 1))
    table = spool(reading, file, headers, records)
    return replace(table, decimal=(decimal or ".") if has_fractions else None, zones=zones)


def number_text(number: float | Decimal, decimal: str | None) -> str:
    """Write a number in full, without an exponent."""
    return format(Decimal(str(number)), "f").replace(".", decimal or ".")
