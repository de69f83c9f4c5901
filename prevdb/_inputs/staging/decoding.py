"""Decodes the distinct values of a staged input, and joins their meanings back in a view."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

import polars as pl

from prevdb._database.quoting import literal
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.staging.person_ids import checked_person_id
from prevdb._inputs.values.field import (
    PART_SEPARATOR,
    Column,
    Decode,
    Field,
    UnusableError,
    UnusablePartError,
)

# Fixed-width exports pad with NUL, and web pages leave zero-width spaces.
_INVISIBLE = "\0\u200b\ufeff"
_FAULT_COLUMNS = {
    "fault_id": pl.Int32,
    "column_name": pl.String,
    "value": pl.String,
    "reason": pl.String,
}


class Decoding:
    def __init__(self, loading: Loading, input_: Input, place: Callable[[int], str]) -> None:
        self._loading, self._input, self._place = loading, input_, place
        self._faults: list[tuple[int, str | None, str | None, str]] = []

    def create_view(self, fields: Sequence[Field], enums: Collection[str]) -> None:
        """`enums` are the staged columns that can index a list, which is cheaper than a join."""
        name = self._input.name
        present = [each for each in fields if self._input.has(*each.columns) or not each.columns]
        counts = {each.name: self._count(each) for each in present if each.decoder}
        dates = [
            text for each in present if each.kind == "date" for text in counts[each.name] if text
        ]
        columns, joins, faults = ["(staged.rowid + 1)::INTEGER AS row_id"], [], []
        for each in fields:
            values = f"{name}_{each.name}_values"
            decoded: dict[str, str] = {}
            if any(text is not None for text in counts.get(each.name, ())):
                self._share(values, each, self._decode(each, counts[each.name], dates))
                if f"{each.name}_text" in enums:
                    decoded = self._look_ups(values, each)
                else:
                    decoded = {out: f"{values}.{out}" for out in ["fault_id", *each.outputs]}
                    joins.append(f"LEFT JOIN {values} ON {values}.text = staged.{each.name}_text")
                faults.append(decoded["fault_id"])
            for index, (output, sql_type) in enumerate(each.outputs.items()):
                options = [decoded[output]] if decoded else []
                if each in present and (not each.decoder or (each.kind == "date" and index < 2)):
                    options.insert(0, self._as_staged(each))
                absent = each.absent[index] if each.absent else None
                constant = f"{'NULL' if absent is None else literal(absent)}::{sql_type}"
                columns.append(f"coalesce({', '.join(options) or constant}) AS {output}")
        columns.append(f"coalesce({', '.join(faults) or 'NULL::INTEGER'}) AS fault_id")
        self._loading.sql.share(
            f"faults_{name}", pl.DataFrame(self._faults, _FAULT_COLUMNS, orient="row")
        )
        self._loading.sql.run(
            f"CREATE TEMP VIEW read_{name} AS SELECT {', '.join(columns)} "
            f"FROM staged_{name} AS staged {' '.join(joins)}"
        )

    def _look_ups(self, values: str, each: Field) -> dict[str, str]:
        """Return SQL that finds each output at the staged enum's place in a list."""
        text, look_ups = f"{each.name}_text", {}
        # The enum may have values that no row has, and each needs its place.
        places = f"unnest(enum_range(NULL::{self._input.name}_{text}_seen)) WITH ORDINALITY"
        for output in ["fault_id", *each.outputs]:
            variable = f"{values}_{output}"
            self._loading.sql.run(
                f"SET VARIABLE {variable} = (SELECT CASE WHEN count({output}) > 0 THEN "
                f"list({output} ORDER BY enum_place) END "
                f"FROM {places} AS places(text, enum_place) LEFT JOIN {values} USING (text))"
            )
            look_ups[output] = f"getvariable('{variable}')[enum_code(staged.{text})::BIGINT + 1]"
        return look_ups

    def _as_staged(self, each: Field) -> str:
        if each.name != "person_id":
            return f"staged.{each.name}"
        return checked_person_id(self._loading, self._input, partial(self._place_of, each))

    def _place_of(self, each: Field, row: int) -> str:
        origin = self._input.tables[0].origins(self._header(each), [row]).get(row)
        return f"{origin[0]}, line {origin[1]}" if origin else self._place(row)

    def _header(self, each: Field) -> str:
        return ", ".join(map(self._input.header, filter(self._input.has, each.columns)))

    def _count(self, each: Field) -> dict[str | None, int]:
        """Count the rows of each text. None stands for those that need no decoding."""
        query = f"SELECT {each.name}_text, count(*) FROM staged_{self._input.name} GROUP BY ALL"
        return dict(self._loading.sql.rows(query))

    def _decode(
        self, each: Field, counts: dict[str | None, int], dates: list[str]
    ) -> list[tuple[Any, ...]]:
        """Return each text with its fault_id and the field's outputs."""
        assert each.decoder
        # Padding is dropped here, once per value, which is far cheaper than once per row.
        tidy = {raw: _unpadded(raw) for raw in counts if raw is not None}
        tidy_counts: Counter[str] = Counter()
        for raw, value in tidy.items():
            tidy_counts[value] += counts[raw]
        present = [column for column in each.columns if self._input.has(column)]
        marks = self._decimal_marks(present[0]) if present else set()
        column = Column(
            input=self._input.name,
            name=present[0] if present else each.name,
            header=self._header(each),
            file=self._input.file,
            counts=dict(sorted(tidy_counts.items())),
            n_read=counts.get(None, 0),
            place=partial(self._first_place, each, tidy),
            decimal=next(iter(marks)) if len(marks) == 1 else None,
            is_mixed=len(marks) > 1,
            other_dates=dates,
            warn=partial(self._loading.warn, "reading"),
        )
        decode = each.decoder(column)
        decoded = {
            value: self._apply(decode, value, column.header, each) for value in column.counts
        }
        return [(raw, *decoded[value]) for raw, value in tidy.items()]

    def _first_place(self, each: Field, tidy: dict[str, str], value: str) -> str:
        raws = [raw for raw in tidy if tidy[raw] == value]
        query = f"SELECT min(rowid) + 1 FROM staged_{self._input.name} WHERE {each.name}_text::VARCHAR IN ?"
        return self._place_of(each, self._loading.sql.value(query, [raws])) if raws else ""

    def _decimal_marks(self, column: str) -> set[str | None]:
        """Return each file's mark, None where it is not known. Typed whole numbers need none."""
        marks: set[str | None] = set()
        for table, positions in zip(self._input.tables, self._input.positions, strict=True):
            if table.is_fractional(positions[column]):
                marks.add(".")
            elif positions[column] in table.marks:
                marks.add(table.marks[positions[column]])
            elif not table.types or table.types[positions[column]] == "VARCHAR":
                marks.add(self._input.source.decimal or table.decimal)
        return marks

    def _apply(self, decode: Decode, value: str, header: str, each: Field) -> tuple[Any, ...]:
        try:
            return (None, *decode(value))
        except UnusableError as error:
            if isinstance(error, UnusablePartError):
                header, value = ", ".join(error.parts), " ".join(error.parts.values())
            shown = value.replace(PART_SEPARATOR, " ").strip() if header else None
            self._faults.append((len(self._faults), header or None, shown, str(error)))
            return (len(self._faults) - 1, *[None] * len(each.outputs))

    def _share(self, table: str, each: Field, rows: list[tuple[Any, ...]]) -> None:
        names = ["text", "fault_id", *each.outputs]
        frame = pl.DataFrame(dict(zip(names, zip(*rows, strict=True), strict=True)), strict=False)
        self._loading.sql.share("decoded_values", frame)
        casts = []
        for output, sql_type in each.outputs.items():
            # An enum takes a byte or two per row, where text takes sixteen, even for a NULL.
            if sql_type == "VARCHAR" and frame[output].is_not_null().any():
                sql_type = f"{self._input.name}_{output}_labels"
                self._loading.sql.run(
                    f"CREATE OR REPLACE TEMP TYPE {sql_type} AS ENUM (SELECT DISTINCT {output} "
                    f"FROM decoded_values WHERE {output} IS NOT NULL ORDER BY ALL)"
                )
            elif sql_type == "VARCHAR":
                sql_type = "ENUM ('')"
            casts.append(f"{output}::{sql_type} AS {output}")
        self._loading.sql.run(
            f"CREATE TEMP TABLE {table} AS "
            f"SELECT text, fault_id::INTEGER AS fault_id, {', '.join(casts)} FROM decoded_values"
        )


def _unpadded(text: str) -> str:
    if PART_SEPARATOR in text:
        return PART_SEPARATOR.join(map(_unpadded, text.split(PART_SEPARATOR)))
    return text.strip().strip(_INVISIBLE).strip()
