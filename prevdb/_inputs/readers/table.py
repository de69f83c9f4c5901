"""The one shape in which every reader presents its source."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import duckdb

from prevdb._inputs.readers.reading import Reading

# Given a header and rows of the whole input, the file and line of the cells that a join brought in.
Origins = Callable[[str, Sequence[int]], Mapping[int, tuple[str, int]]]


@dataclass(frozen=True)
class Table:
    """A source as a SQL relation whose columns c0, c1 … stand for the headers, in the source's order.

    Headers never become SQL. `types` are DuckDB's; without them all is text. `lines` turns row
    numbers, from 1, into lines. A relation may instead have its own `line` column, and a `fault`
    column that rejects a row with that reason. If DuckDB fails to read the relation, `fallback`
    gives a slower and more forgiving one, or raises an InputError that explains.
    """

    file: str
    headers: Sequence[str]
    relation: str
    types: Sequence[str] = ()
    lines: Callable[[Sequence[int]], Sequence[int]] = lambda rows: rows
    decimal: str | None = None  # the decimal mark, where the kind of file fixes it
    has_line: bool = False
    has_fault: bool = False
    fallback: "Callable[[], Table] | None" = None
    origins: Origins = lambda header, rows: {}
    sheet: str | None = None
    # By position, the decimal mark of a column that came from another kind of source.
    marks: Mapping[int, str] = field(default_factory=dict)
    # By position, the columns that hold times with a zone, and the zone that they are shown in.
    # None means that each value is text that ends in its own offset.
    zones: Mapping[int, str | None] = field(default_factory=dict)

    def peek(self, reading: Reading, columns: str, tail: str = "") -> list[tuple[Any, ...]]:
        """Query the table, or its fallback. If neither can be read, staging will explain why."""
        fault = "" if self.has_fault else ", NULL AS fault"
        try:
            return reading.sql.rows(
                f"SELECT {columns} FROM (SELECT *{fault} FROM {self.relation}) {tail}"
            )
        except (duckdb.InvalidInputException, duckdb.ConversionException):
            return self.fallback().peek(reading, columns, tail) if self.fallback else []

    def is_fractional(self, position: int) -> bool:
        return bool(self.types) and self.types[position].startswith(("DOUBLE", "FLOAT", "DECIMAL"))

    def as_id(self, position: int) -> str:
        """Return the SQL that reads a column as an id."""
        macro = "number_as_id" if self.is_fractional(position) else "text_as_id"
        return f"tidy_id({macro}(c{position}))"

    def with_texts(self, texts: Mapping[int, str]) -> "Table":
        """Replace the columns at some positions by SQL that gives text."""
        if not texts:
            return self
        replaced = ", ".join(f"{sql} AS c{position}" for position, sql in texts.items())
        fallback = self.fallback
        return replace(
            self,
            relation=f"(SELECT * REPLACE ({replaced}) FROM {self.relation})",
            types=["VARCHAR" if i in texts else each for i, each in enumerate(self.types)],
            fallback=fallback and (lambda: fallback().with_texts(texts)),
        )

    def with_column(self, header: str, text: str) -> "Table":
        """Add a last column, from SQL that gives text."""
        fallback = self.fallback
        return replace(
            self,
            headers=[*self.headers, header],
            relation=f"(SELECT *, {text}::VARCHAR AS c{len(self.headers)} FROM {self.relation})",
            types=[*self.types, "VARCHAR"] if self.types else (),
            fallback=fallback and (lambda: fallback().with_column(header, text)),
        )
