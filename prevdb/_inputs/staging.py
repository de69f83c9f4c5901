"""Copies an input's columns into DuckDB, and shows them decoded in the view read_<input>.

Python sees each distinct value once, never the rows. The view has `row_id`, from 1, each field's
outputs, and `fault_id`, which points into faults_<input> if one of the row's values is unusable.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any

import duckdb
import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.columns import Input
from prevdb._inputs.readers.table import Table
from prevdb._inputs.values.field import PART_SEPARATOR, Column, Decode, Field, UnusableError
from prevdb._storage.quoting import literal
from prevdb._storage.workspace import Workspace

_ROW_FAULT = "row_fault"
_FAULT_COLUMNS = {
    "fault_id": pl.Int32,
    "column_name": pl.String,
    "value": pl.String,
    "reason": pl.String,
}


@dataclass
class Staged:
    workspace: Workspace
    input: Input
    _tables: list[Table] = field(default_factory=list)
    _last_rows: list[int] = field(default_factory=list)
    _faults: list[tuple[int, str | None, str | None, str]] = field(default_factory=list)

    @property
    def n_rows(self) -> int:
        return self._last_rows[-1]

    def locate(self, rows: Sequence[int]) -> list[tuple[str, int]]:
        """Return the file and line of each row_id. They must be in rising order."""
        places = []
        for index, group in groupby(rows, partial(bisect_left, self._last_rows)):
            table, own = self._tables[index], list(group)
            if table.has_line:
                self.workspace.share("wanted_rows", pl.DataFrame({"row_id": own}))
                lines: Sequence[int] = self.workspace.frame(
                    f"SELECT line FROM lines_{self.input.name} SEMI JOIN wanted_rows "
                    "USING (row_id) ORDER BY row_id"
                )["line"].to_list()
            else:
                before = self._last_rows[index - 1] if index else 0
                lines = table.lines([row - before for row in own])
            places += [(table.file, line) for line in lines]
        return places

    def place(self, row: int) -> str:
        file, line = self.locate([row])[0]
        return f"{file}, line {line}"

    def _copy(self, fields: Sequence[Field]) -> None:
        name = self.input.name
        for table, positions in zip(self.input.tables, self.input.positions, strict=True):
            self._tables.append(self._copy_table(table, positions, fields))
            self._last_rows.append(self.workspace.value(f"SELECT count(*) FROM staged_{name}"))
        if any(table.has_line for table in self._tables):
            self.workspace.run(
                f"CREATE TEMP TABLE lines_{name} AS SELECT rowid + 1 AS row_id, line FROM staged_{name}"
            )
        if not self.n_rows:
            raise InputError(f"{self.input.file} has a header but no rows. Export it again.")

    def _copy_table(
        self, table: Table, positions: dict[str, int], fields: Sequence[Field]
    ) -> Table:
        """Return the table that could be read: this one or its fallback."""
        is_alone = len(self.input.tables) == 1
        columns = [sql for each in fields for sql in _staged(each, table, positions, is_alone)]
        if table.has_line or table.has_fault or not is_alone:
            columns.append(f"{'line' if table.has_line else 'NULL'}::BIGINT AS line")
            columns.append(f"{'fault' if table.has_fault else 'NULL'}::VARCHAR AS {_ROW_FAULT}")
        target = "INSERT INTO staged_{}" if self._tables else "CREATE TEMP TABLE staged_{} AS"
        try:
            self.workspace.run(
                f"{target.format(self.input.name)} SELECT {', '.join(columns)} FROM {table.relation}"
            )
        except (duckdb.InvalidInputException, duckdb.ConversionException):
            # DuckDB's own message quotes the row, which may identify a person.
            if table.fallback is None:
                raise InputError(f"{table.file} is damaged or uneven. Export it again.") from None
            return self._copy_table(table.fallback(), positions, fields)
        return table

    def _decode(self, each: Field) -> bool:
        """Make the field's dictionary. Return False if no value is left to decode."""
        assert each.decoder
        name = self.input.name
        counts = dict(
            self.workspace.rows(
                f"SELECT {each.name}_text, count(*) FROM staged_{name} GROUP BY ALL"
            )
        )
        n_read = counts.pop(None, 0)
        if not counts:
            return False
        present = [column for column in each.columns if self.input.has(column)]
        header = ", ".join(self.input.header(column) for column in present)
        # Padding is dropped here, once per value, which is far cheaper than once per row.
        tidy = {
            raw: PART_SEPARATOR.join(p.strip() for p in raw.split(PART_SEPARATOR)) for raw in counts
        }
        tidy_counts = dict.fromkeys(sorted(tidy.values()), 0)
        for raw, n in counts.items():
            tidy_counts[tidy[raw]] += n

        def place(value: str) -> str:
            raws = [raw for raw in counts if tidy[raw] == value]
            query = f"SELECT min(rowid) + 1 FROM staged_{name} WHERE {each.name}_text IN ?"
            return self.place(self.workspace.value(query, [raws])) if raws else ""

        label = present[0] if present else each.name
        decode = each.decoder(
            Column(
                name,
                label,
                header,
                self.input.file,
                tidy_counts,
                n_read,
                place,
                self._decimal(label),
            )
        )
        decoded = {value: self._apply(decode, value, header, each) for value in tidy_counts}
        self._share_dictionary(each, [(raw, *decoded[tidy[raw]]) for raw in counts])
        return True

    def _decimal(self, column: str) -> str | None:
        table, position = self._tables[0], self.input.positions[0].get(column)
        if table.types and position is not None and table.types[position] != "VARCHAR":
            return "."
        return self.input.source.decimal or table.decimal

    def _apply(self, decode: Decode, value: str, header: str, each: Field) -> tuple[Any, ...]:
        try:
            return (None, *decode(value))
        except UnusableError as error:
            shown = value.replace(PART_SEPARATOR, " ").strip() if header else None
            self._faults.append((len(self._faults), header or None, shown, str(error)))
            return (len(self._faults) - 1, *[None] * len(each.outputs))

    def _share_dictionary(self, each: Field, rows: list[tuple[Any, ...]]) -> None:
        names = ["text", "fault_id", *each.outputs]
        frame = pl.DataFrame(dict(zip(names, zip(*rows, strict=True), strict=True)), strict=False)
        self.workspace.share("decoded_values", frame)
        casts = []
        for output, sql_type in each.outputs.items():
            if sql_type == "VARCHAR" and frame[output].is_not_null().any():
                # An enum takes a byte or two per row, where text takes sixteen.
                sql_type = f"{self.input.name}_{output}_labels"
                self.workspace.run(
                    f"CREATE OR REPLACE TEMP TYPE {sql_type} AS ENUM (SELECT DISTINCT {output} "
                    f"FROM decoded_values WHERE {output} IS NOT NULL ORDER BY ALL)"
                )
            casts.append(f"{output}::{sql_type} AS {output}")
        self.workspace.run(
            f"CREATE TEMP TABLE {self.input.name}_{each.name}_values AS "
            f"SELECT text, fault_id::INTEGER AS fault_id, {', '.join(casts)} FROM decoded_values"
        )

    def _create_view(self, fields: Sequence[Field]) -> None:
        name = self.input.name
        columns, joins, faults = ["(staged.rowid + 1)::INTEGER AS row_id"], [], []
        if any(table.has_fault for table in self._tables):
            self.workspace.run(f"ALTER TABLE staged_{name} RENAME {_ROW_FAULT} TO row_text")
            fields = [Field("row", (), {"is_even": "BOOLEAN"}, lambda _: _reject), *fields]
        for each in fields:
            values = f"{name}_{each.name}_values"
            is_present = self.input.has(*each.columns) or not each.columns
            is_joined = is_present and each.decoder is not None and self._decode(each)
            if is_joined:
                joins.append(f"LEFT JOIN {values} ON {values}.text = staged.{each.name}_text")
                faults.append(f"{values}.fault_id")
            for index, (output, sql_type) in enumerate(each.outputs.items()):
                options = [f"{values}.{output}"] if is_joined else []
                if is_present and (each.decoder is None or (each.kind == "date" and index < 2)):
                    options.insert(0, f"staged.{each.name}")
                absent = each.absent[index] if each.absent else None
                absent = "NULL" if absent is None else literal(absent)
                columns.append(
                    f"coalesce({', '.join(options) or f'{absent}::{sql_type}'}) AS {output}"
                )
        columns.append(f"coalesce({', '.join(faults) or 'NULL::INTEGER'}) AS fault_id")
        self.workspace.share(
            f"faults_{name}", pl.DataFrame(self._faults, _FAULT_COLUMNS, orient="row")
        )
        self.workspace.run(
            f"CREATE TEMP VIEW read_{name} AS SELECT {', '.join(columns)} "
            f"FROM staged_{name} AS staged {' '.join(joins)}"
        )


def stage(workspace: Workspace, input_: Input, fields: Sequence[Field]) -> Staged:
    staged = Staged(workspace, input_)
    staged._copy([each for each in fields if input_.has(*each.columns)])
    staged._create_view(fields)
    return staged


def _reject(reason: str) -> tuple[bool]:
    raise UnusableError(reason)


def _staged(each: Field, table: Table, positions: dict[str, int], is_alone: bool) -> list[str]:
    """Return the SQL for a field's columns in the staging table."""
    found = [positions.get(column) for column in each.columns]
    sql_type = table.types[found[0]] if table.types and found[0] is not None else "VARCHAR"
    first = f"c{found[0]}"
    if each.decoder is None:
        if sql_type in ("INTEGER", "BIGINT") and is_alone:
            return [f"{first} AS {each.name}"]
        macro = "number_as_id" if sql_type in ("DOUBLE", "FLOAT") else "text_as_id"
        return [f"{macro}({first}) AS {each.name}"]
    while found[-1] is None:
        found.pop()
    parts = ["''" if at is None else f"coalesce(c{at}::VARCHAR, '')" for at in found]
    text = f" || chr({ord(PART_SEPARATOR)}) || ".join(parts)
    if each.kind == "text":
        return [f"{text} AS {each.name}_text"]
    if found[0] is None or len(found) > 1:
        day = "NULL::DATE"
    else:
        is_typed = sql_type.startswith(("DATE", "TIMESTAMP"))
        day = f"plausible_date({first}::DATE)" if is_typed else f"iso_date({first}::VARCHAR)"
    return [f"{day} AS {each.name}", f"CASE WHEN {day} IS NULL THEN {text} END AS {each.name}_text"]
