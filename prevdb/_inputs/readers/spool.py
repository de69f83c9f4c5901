"""Presents rows that Python has read as a Table, through a scratch file, in constant memory."""

from collections.abc import Iterable, Sequence
from itertools import islice
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from prevdb._inputs.readers.table import Table
from prevdb._storage.quoting import file_literal
from prevdb._storage.workspace import Workspace

# The line, the reason if the whole row is unusable, and a value for each header.
Record = tuple[int, str | None, Sequence[str | None]]
_VALUES_PER_BATCH = 500_000


def spool(
    workspace: Workspace, file: str, headers: Sequence[str], records: Iterable[Record]
) -> Table:
    path = workspace.scratch / f"{uuid4().hex}.parquet"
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
