"""Copies a table to a scratch file with its person ids, ready to be joined."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from uuid import uuid4

import duckdb

from prevdb._database.quoting import file_literal, literal
from prevdb._errors import InputError
from prevdb._inputs.readers.parquet import files_of
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table


@dataclass(frozen=True)
class Keyed:
    """A table in a scratch file, with the further columns `row_id` and `id`."""

    table: Table
    key: int

    def places(self, reading: Reading, rows: Sequence[int]) -> list[tuple[str, int]]:
        lines = self.table.lines(rows)
        if self.table.has_line:
            query = f"SELECT line FROM {self.table.relation} WHERE row_id IN ? ORDER BY row_id"
            lines = reading.sql.frame(query, [rows])["line"].to_list()
        return list(zip(files_of(self.table, rows), lines, strict=True))


def keyed_copy(reading: Reading, table: Table, key: int) -> Keyed:
    path = reading.scratch / f"{uuid4().hex}.parquet"
    columns = ", ".join(f"c{position}" for position in range(len(table.headers)))
    try:
        reading.sql.run(
            f"COPY (SELECT row_number() OVER () AS row_id, {table.as_id(key)} AS id, {columns}, "
            f"{'line' if table.has_line else 'NULL'}::BIGINT AS line, "
            f"{'fault' if table.has_fault else 'NULL'}::VARCHAR AS fault "
            f"FROM {table.relation}) TO {literal(path)} (FORMAT parquet)"
        ).fetchall()
    except (duckdb.InvalidInputException, duckdb.ConversionException):
        if table.fallback is None:
            raise InputError(f"{table.file} is damaged or uneven. Export it again.") from None
        return keyed_copy(reading, table.fallback(), key)
    relation = f"read_parquet({file_literal(path)}, hive_partitioning = false)"
    return Keyed(replace(table, relation=relation, fallback=None), key)


def type_of(table: Table, position: int) -> str:
    return table.types[position] if table.types else "VARCHAR"
