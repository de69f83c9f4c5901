"""The one shape in which every reader presents its source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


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
