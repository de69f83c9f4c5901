"""Copies an input's columns into DuckDB, and shows them decoded in the view read_<input>.

Python sees each distinct value once, never the rows. The view has `row_id`, from 1, each field's
outputs, and `fault_id`, which points into faults_<input> if one of the row's values is unusable.
"""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby

import duckdb
import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.loading import Loading
from prevdb._inputs.readers.idle_settings import warn_idle
from prevdb._inputs.readers.parquet import files_of
from prevdb._inputs.readers.table import Table
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.staging.compact import stage_compactly
from prevdb._inputs.staging.decoding import Decoding
from prevdb._inputs.staging.recoding import recoded
from prevdb._inputs.values.field import PART_SEPARATOR, Field, UnusableError


@dataclass
class Staged:
    loading: Loading
    input: Input
    tables: list[Table] = field(default_factory=list)
    last_rows: list[int] = field(default_factory=list)
    enums: set[str] = field(default_factory=set)

    @property
    def n_rows(self) -> int:
        return self.last_rows[-1]

    def locate(self, rows: Sequence[int]) -> list[tuple[str, int]]:
        """Return the file and line of each row_id. They must be in rising order."""
        places: list[tuple[str, int]] = []
        for index, group in groupby(rows, partial(bisect_left, self.last_rows)):
            table, own = self.tables[index], list(group)
            before = self.last_rows[index - 1] if index else 0
            in_table = [row - before for row in own]
            if table.has_line:
                self.loading.sql.share("wanted_rows", pl.DataFrame({"row_id": own}))
                lines: Sequence[int] = self.loading.sql.frame(
                    f"SELECT line FROM lines_{self.input.name} SEMI JOIN wanted_rows "
                    "USING (row_id) ORDER BY row_id"
                )["line"].to_list()
            else:
                lines = table.lines(in_table)
            places += zip(files_of(table, in_table), lines, strict=True)
        return places

    def place(self, row: int) -> str:
        file, line = self.locate([row])[0]
        return f"{file}, line {line}"

    def release(self) -> None:
        """Free the copy's memory. Rows can still be located."""
        name = self.input.name
        is_compact = self.loading.sql.rows(
            "FROM duckdb_views WHERE view_name = ?", [f"staged_{name}"]
        )
        self.loading.sql.drop(f"compact_{name}" if is_compact else f"staged_{name}")

    def _copy(self, fields: Sequence[Field]) -> None:
        name = self.input.name
        for table, positions in zip(self.input.tables, self.input.positions, strict=True):
            self.tables.append(self._copy_table(table, positions, fields))
            self.last_rows.append(self.loading.sql.value(f"SELECT count(*) FROM staged_{name}"))
        if any(table.has_line for table in self.tables):
            self.loading.sql.run(
                f"CREATE TEMP TABLE lines_{name} AS SELECT rowid + 1 AS row_id, line FROM staged_{name}"
            )
        if not self.n_rows:
            raise InputError(f"{self.input.file} has a header but no rows. Export it again.")

    def _copy_table(
        self, table: Table, positions: dict[str, int], fields: Sequence[Field]
    ) -> Table:
        """Return the table that could be read: this one or its fallback."""
        is_alone = len(self.input.tables) == 1
        # SQL would take 2015-03-04 for ISO even where the settings say that the day comes second.
        date_format = getattr(self.input.source, "date_format", None) or ""
        may_be_iso = not re.match("%Y.%d", date_format)
        columns = [
            sql for each in fields for sql in _staged(each, table, positions, is_alone, may_be_iso)
        ]
        if table.has_line or table.has_fault or not is_alone:
            columns.append(f"{'line' if table.has_line else 'NULL'}::BIGINT AS line")
            columns.append(f"{'fault' if table.has_fault else 'NULL'}::VARCHAR AS row_text")
        name = self.input.name
        query = (
            "SELECT COLUMNS(lambda name: NOT ends_with(name, '_unchecked')) "
            f"FROM (SELECT {', '.join(columns)} FROM {table.relation})"
        )
        try:
            if self.tables:
                self.loading.sql.run(f"INSERT INTO staged_{name} {query}")
            elif is_alone:
                texts = [f"{each.name}_text" for each in fields if each.decoder]
                self.enums = stage_compactly(self.loading.sql, name, query, texts)
            else:
                self.loading.sql.run(f"CREATE TEMP TABLE staged_{name} AS {query}")
        except (
            duckdb.InvalidInputException,
            duckdb.ConversionException,
            duckdb.NotImplementedException,
        ):
            # DuckDB's own message quotes the row, which may identify a person.
            if table.fallback is None:
                raise InputError(f"{table.file} is damaged or uneven. Export it again.") from None
            return self._copy_table(table.fallback(), positions, fields)
        return table


def stage(loading: Loading, input_: Input, fields: Sequence[Field]) -> Staged:
    _warn_of_unread(loading, input_, fields)
    input_ = recoded(input_)
    staged = Staged(loading, input_)
    staged._copy([each for each in fields if input_.has(*each.columns)])
    if any(table.has_fault for table in staged.tables):
        fields = [Field("row", (), {"is_even": "BOOLEAN"}, lambda _: _reject), *fields]
    Decoding(loading, replace(input_, tables=staged.tables), staged.place).create_view(
        fields, staged.enums
    )
    return staged


def _warn_of_unread(loading: Loading, input_: Input, fields: Sequence[Field]) -> None:
    """Name the settings for a column that is absent, or that a better one makes needless."""
    source = input_.source
    read = {column for each in fields for column in each.columns if input_.has(column)}
    named = {
        "columns": [column for column, header in source.columns.items() if header],
        "codes": [c for c, codes in source.codes.items() if codes != input_.preset.codes.get(c)],
        "fixed": list(source.fixed),
    }
    for key, columns in named.items():
        for column in columns:
            if column not in read:
                why = (
                    "another column is read instead"
                    if input_.has(column)
                    else "no such column is read"
                )
                warn_idle(loading, f"{input_.name}.{key}", column, why)


def _reject(reason: str) -> tuple[bool]:
    raise UnusableError(reason)


def _staged(
    each: Field, table: Table, positions: dict[str, int], is_alone: bool, may_be_iso: bool
) -> list[str]:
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
    if found[0] is None or len(found) > 1 or (sql_type == "VARCHAR" and not may_be_iso):
        day = "NULL::DATE"
    else:
        is_typed = sql_type.startswith(("DATE", "TIMESTAMP"))
        day = f"{first}::DATE" if is_typed else f"iso_date({first}::VARCHAR)"
    for unknown in each.unknown_days:
        day = f"nullif({day}, DATE '{unknown}')"
    # Each step has a name, or DuckDB would work it out anew wherever it is used.
    return [
        f"{day} AS {each.name}_unchecked",
        f"plausible_date({each.name}_unchecked) AS {each.name}",
        f"CASE WHEN {each.name} IS NULL THEN {text} END AS {each.name}_text",
    ]
