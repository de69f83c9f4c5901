"""Splits lines of delimited text into cells, keeping the line on which each record starts."""

import csv
import re
from collections.abc import Iterable, Iterator

from prevdb._errors import InputError, LineTooLongError
from prevdb._inputs.readers.limits import MAX_COLUMNS, MAX_FIELD_LENGTH, MAX_LINE_LENGTH

Row = tuple[int, list[str]]
END_OF_FILE = "\x1a"  # Ctrl-Z, which DOS programs append
_EXCEL_TEXT = re.compile(r'="(.*)"')


def split_records(lines: Iterable[str], separator: str, label: str) -> Iterator[Row]:
    """Yield each record's cells as written. An empty line has none."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FIELD_LENGTH))
    start = 1
    taken: list[str] = []

    def feed() -> Iterator[str]:
        length = 0
        for line in lines:
            length = length + len(line) if taken else len(line)
            if length > MAX_LINE_LENGTH:
                raise LineTooLongError(
                    f"{_open_quote(label, start)} If it is closed later, the row is longer than "
                    f"the limit of {MAX_LINE_LENGTH:,} characters."
                )
            # A quote in a comment opens nothing.
            is_comment = line.startswith("# ") and not taken and line.count('"') % 2
            taken.append(line)
            yield line.replace('"', "") if is_comment else line
        if taken:
            raise _open_quote(label, start)

    for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True):
        if len(cells) > MAX_COLUMNS:
            raise InputError(
                f"{label}, line {start} has more than the limit of {MAX_COLUMNS:,} columns. "
                "Export only the columns that are needed."
            )
        if len(taken) > 1 and _swallows_rows(taken, cells, separator):
            raise _open_quote(label, start)
        yield start, cells
        start += len(taken)
        taken.clear()


def tidy(cells: list[str]) -> list[str]:
    """Drop padding, and the ="007" with which exports stop Excel from eating zeros."""
    cells = list(map(str.strip, cells))
    joined = "".join(cells)
    if END_OF_FILE in joined:
        cells[-1] = cells[-1].rstrip(END_OF_FILE).rstrip()
    if '="' in joined:
        return [text[1].strip() if (text := _EXCEL_TEXT.fullmatch(c)) else c for c in cells]
    return cells


def _swallows_rows(lines: list[str], cells: list[str], separator: str) -> bool:
    """Tell a stray quote, closed by another some rows on, from a cell with line breaks."""
    mark = re.escape(separator)
    cell = rf'(?: *+"(?:[^"]|"")*+" *+|(?! *")[^{mark}\r\n]*+)'
    if not re.fullmatch(rf"{cell}(?:{mark}{cell})*+\s*", "".join(lines)):
        return True
    return len(cells) > 2 and all(line.count(separator) >= len(cells) - 1 for line in lines)


def _open_quote(label: str, line: int) -> InputError:
    return InputError(
        f'{label}, line {line}: a quote (") opens a cell and is not closed, so the rows after it '
        "cannot be told apart. Close or remove it."
    )
