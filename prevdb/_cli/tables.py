"""Shows rows to a person. Only this display rounds."""

import math
import shutil
import sys
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from typing import Any

import click
from duckdb import DuckDBPyRelation
from rich.cells import cell_len, chop_cells

from prevdb._cli.terminal import tell, visible

MAX_ROWS = 100
_GAP = 3  # between columns
_NARROWEST_WRAP = 30
_WIDTH_OFF_TERMINAL = 10_000
_MOST_DECIMALS = 4


@dataclass
class _Column:
    name: str
    cells: list[str | None]
    is_numeric: bool
    width: int


def print_table(rows: DuckDBPyRelation) -> None:
    """Print the first rows. Columns that do not fit go on below, beside numbered rows."""
    fetched = rows.limit(MAX_ROWS + 1).fetchall()
    shown = fetched[:MAX_ROWS]
    columns = [_column(name, [row[i] for row in shown]) for i, name in enumerate(rows.columns)]
    width = shutil.get_terminal_size((_WIDTH_OFF_TERMINAL, 0)).columns
    blocks = _arrange(columns, width, _column("#", range(1, len(shown) + 1)))
    for index, block in enumerate(blocks):
        if index:
            print()
        _print_block(block)
    sys.stdout.flush()
    if len(fetched) > MAX_ROWS:
        tell(
            f"Only the first {MAX_ROWS} rows are shown. "
            "For all of them, add --format csv or --output FILE."
        )
    elif not fetched:
        tell("No rows.")


def _column(name: str, values: Sequence[Any]) -> _Column:
    present = [value for value in values if value is not None]
    is_numeric = bool(present) and all(type(value) in (int, float, Decimal) for value in present)
    texts = iter(_numbers(name, present) if is_numeric else map(_text, present))
    cells = [None if value is None else next(texts) for value in values]
    name = visible(name)
    lines = "\n".join([name, *("NULL" if cell is None else cell for cell in cells)]).split("\n")
    return _Column(name, cells, is_numeric, max(map(cell_len, lines)))


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else visible(str(value))


def _numbers(name: str, values: list[Any]) -> list[str]:
    """Format a column alike, with about three significant digits in its smallest value."""
    sizes = [abs(value) for value in values if math.isfinite(value) and value]
    # Years and ids read wrongly with a separator.
    comma = "," if max(sizes, default=0) >= 10_000 and not name.endswith("_id") else ""
    if not isinstance(values[0], float):
        return [f"{value:{comma}}" for value in values]
    decimals = 0
    if not all(size.is_integer() for size in sizes):
        decimals = min(max(2 - math.floor(math.log10(min(sizes))), 1), _MOST_DECIMALS)
    return [
        f"{value:.2e}"
        if 0 < abs(value) < 10**-_MOST_DECIMALS or abs(value) >= 1e15
        else f"{value:{comma}.{decimals}f}"
        for value in values
    ]


def _arrange(columns: list[_Column], width: int, numbers: _Column) -> list[list[_Column]]:
    """Wrap long text to fit the width; if that is not enough, split the columns into blocks."""
    for column in sorted(columns, key=lambda column: -column.width):
        excess = _total_width(columns) - width
        if excess > 0 and not column.is_numeric and column.width > _NARROWEST_WRAP:
            column.width = max(column.width - excess, _NARROWEST_WRAP)
    if _total_width(columns) <= width:
        return [columns]
    blocks = [[numbers, columns[0]]]
    for column in columns[1:]:
        if _total_width([*blocks[-1], column]) > width:
            blocks.append([numbers])
        blocks[-1].append(column)
    return blocks


def _total_width(columns: list[_Column]) -> int:
    return sum(column.width + _GAP for column in columns) - _GAP


def _print_block(columns: list[_Column]) -> None:
    """Laid out by hand, because importing rich's console would add a third to a query's time."""
    _print_row(columns, [column.name for column in columns])
    print(("─" if "utf" in sys.stdout.encoding.lower() else "-") * _total_width(columns))
    for cells in zip(*(column.cells for column in columns), strict=True):
        _print_row(columns, cells)


def _print_row(columns: list[_Column], cells: Sequence[str | None]) -> None:
    wrapped = (
        _wrap("NULL" if cell is None else cell, column.width)
        for column, cell in zip(columns, cells, strict=True)
    )
    for lines in zip_longest(*wrapped, fillvalue=""):
        parts = []
        for column, cell, line in zip(columns, cells, lines, strict=True):
            padding = " " * (column.width - cell_len(line))
            shown = click.style(line, dim=True) if cell is None else line
            parts.append(padding + shown if column.is_numeric else shown + padding)
        click.echo((" " * _GAP).join(parts).rstrip())


def _wrap(text: str, width: int) -> list[str]:
    lines = []
    for line in text.split("\n"):
        if cell_len(line) <= width:
            lines.append(line)
        else:
            lines += [
                part for piece in textwrap.wrap(line, width) for part in chop_cells(piece, width)
            ]
    return lines
