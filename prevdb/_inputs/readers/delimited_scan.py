"""The fast way to read delimited text: DuckDB's strict reader, for files that look regular."""

import os
import re
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from prevdb._database.quoting import file_literal, literal
from prevdb._errors import InputError
from prevdb._inputs.readers.layout import Layout
from prevdb._inputs.readers.limits import MAX_LINE_LENGTH
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.records import END_OF_FILE, split_records, tidy
from prevdb._inputs.readers.row_kinds import RowSorter
from prevdb._inputs.readers.text import open_text

_TAIL_BYTES = 1 << 15
_TAIL_ROWS = 50
_BLOCK_BYTES = 1 << 18
_BREAK = re.compile(rb"[\r\n]")
_GIVE_UP = "error('irregular')"


def starts_regularly(head: Sequence[str], layout: Layout, sorter: RowSorter) -> bool:
    return (
        layout.header_line == 1
        and layout.separator.isascii()
        and layout.separator != " "
        and len(layout.headers) == len(sorter.headers) > 1
        and bool(layout.sample)
        and _are_plain(head, layout.sample, sorter)
    )


def may_have_long_line(path: Path) -> bool:
    """DuckDB fails on a line longer than its buffer, or drops it in silence if it is the last.

    A line over the limit covers a whole stretch of half that length, so few bytes need reading.
    """
    stretch = MAX_LINE_LENGTH // 2
    with path.open("rb") as file:
        for start in range(0, path.stat().st_size - stretch + 1, stretch):
            file.seek(start)
            if not _BREAK.search(file.readline(stretch)):
                return True
    return False


def ends_regularly(path: Path, layout: Layout, sorter: RowSorter) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        ending = file.read().splitlines(keepends=True)[1:][-_TAIL_ROWS:]
    lines = [line.decode(errors="replace") for line in ending]
    try:
        rows = [(at, tidy(cells)) for at, cells in split_records(lines, layout.separator, "")]
    except InputError:
        return False
    return _are_plain(lines, [row for row in rows if row[1]], sorter)


def _are_plain(
    lines: Sequence[str], rows: Sequence[tuple[int, list[str]]], sorter: RowSorter
) -> bool:
    text = "".join(lines)
    return not any(mark in text for mark in (END_OF_FILE, '="', '  "')) and all(
        len(cells) == len(sorter.headers) and sorter.is_plain(cells) for _, cells in rows
    )


def guarded_scan(path: Path, layout: Layout) -> str:
    """Return a relation that fails on a row that has the right number of cells but is no record."""
    positions = range(len(layout.headers))
    columns = list(zip(*(cells for _, cells in layout.sample), strict=True))
    fullest = sorted(positions[1:], key=lambda at: columns[at].count(""))[:3]
    # As hexadecimal, a header cannot be taken for SQL.
    names = [*layout.headers, f"\ufeff{layout.headers[0]}", f'\ufeff"{layout.headers[0]}"']
    headers = ", ".join(f"decode(from_hex('{name.encode().hex()}'))" for name in names if name)
    signs = [
        " AND ".join(f"c{at} < '!' AND trim(c{at}) = ''" for at in fullest),
        f"c0 >= ':' AND list_contains([{headers}], c0)",
    ]
    if not columns[0][0].startswith("#"):
        signs.append("starts_with(c0, '#')")
    # Two stray quotes in free text would make one cell of all the rows between them.
    signs += [
        f"contains(c{at}, chr(10)) AND contains(c{at}, {literal(layout.separator)})"
        for at in positions
        if not any(columns[at]) or any(" " in cell for cell in columns[at])
    ]
    if _holds_formula_sign(path):
        signs += [f"""starts_with(c{at}, '="')""" for at in positions]
    guard = " ".join(f"WHEN {sign} THEN {_GIVE_UP}" for sign in signs)
    return f"(FROM {_scan(path, layout)} WHERE CASE {guard} ELSE true END)"


def _holds_formula_sign(path: Path) -> bool:
    """Searching the bytes is far cheaper than testing each cell."""
    with path.open("rb") as file:
        return any(b"=" in block for block in iter(partial(file.read, _BLOCK_BYTES), b""))


def _scan(path: Path, layout: Layout) -> str:
    columns = ", ".join(f"c{position}: 'VARCHAR'" for position in range(len(layout.headers)))
    # If empty cells were NULL, DuckDB would let a row run over by any number of them.
    return (
        f"read_csv({file_literal(path)}, columns = {{{columns}}}, header = true, "
        f"""delim = {literal(layout.separator)}, quote = '"', escape = '"', nullstr = chr(1), """
        "auto_detect = false, strict_mode = true, compression = 'none', hive_partitioning = false, "
        f"max_line_size = {MAX_LINE_LENGTH})"
    )


def lines_of_rows(
    reading: Reading, path: Path, label: str, layout: Layout, rows: Sequence[int]
) -> list[int]:
    n_breaks, block = 0, b""
    with path.open("rb") as file:
        for block in iter(partial(file.read, _BLOCK_BYTES), b""):
            n_breaks += block.count(b"\n")
    n_breaks -= block.count(b"\n", len(block.rstrip(b"\r\n")))
    if n_breaks == reading.sql.value(f"SELECT count(*) FROM {_scan(path, layout)}"):
        return [row + 1 for row in rows]
    with open_text(path, label) as text:
        starts = (line for line, cells in split_records(text, layout.separator, label) if cells)
        found = dict.fromkeys(rows, 0)
        for row, line in enumerate(islice(starts, max(rows, default=0) + 1)):
            if row in found:
                found[row] = line
    return [found[row] for row in rows]
