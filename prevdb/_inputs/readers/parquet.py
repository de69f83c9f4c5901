"""Parquet files."""

from pathlib import Path

import duckdb

from prevdb._errors import InputError
from prevdb._inputs.readers.table import Table
from prevdb._storage.quoting import file_literal
from prevdb._storage.workspace import Workspace


def read_parquet(workspace: Workspace, path: Path, label: str) -> Table:
    scan = f"read_parquet({file_literal(path)}, hive_partitioning = false)"
    try:
        columns = workspace.connection.execute(f"DESCRIBE FROM {scan}").fetchall()
    except duckdb.Error:
        raise InputError(f"{label} is not a whole Parquet file. Export it again.") from None
    aliases = ", ".join(f"c{position}" for position in range(len(columns)))
    return Table(
        file=label,
        headers=[column[0] for column in columns],
        relation=f"{scan} AS source({aliases})",
        types=[column[1] for column in columns],
    )
