"""Excel workbooks. A sheet is saved as text, a line per row, so that it is read as any table is."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date, timedelta
from fnmatch import fnmatchcase
from pathlib import Path
from uuid import uuid4

import fastexcel
import polars as pl

from prevdb._errors import InputError, SettingNeededError
from prevdb._inputs.readers.delimited import read_delimited
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.roles import holds_dates
from prevdb._inputs.readers.spool import number_text
from prevdb._inputs.readers.table import Table
from prevdb._inputs.readers.workbook_archive import check_archive, counts_from_1904
from prevdb._inputs.values.text import header_key
from prevdb._settings.model import Source

_HEADER_ROWS = 50
_NO_DATE = ("0", "0000", "9999", "99999")


def read_workbook(
    reading: Reading,
    name: str,
    path: Path,
    label: str,
    source: Source,
    expected: Collection[str],
) -> list[Table]:
    check_archive(path, label)
    tables = []
    try:
        # Given a path, the library would go by the file's name.
        book = fastexcel.read_excel(path.read_bytes())
        sheets = {sheet: _cells(book, sheet) for sheet in _named(book, name, label, source.sheet)}
        sheets = {sheet: cells for sheet, cells in sheets.items() if not cells.is_empty()}
        if not sheets:
            raise InputError(f"{label} is empty. It needs a header row and data.")
        if len(sheets) > 1 and source.sheet is None:
            sheets = _only_table(
                reading, name, label, sheets, [*expected, *source.columns.values()]
            )
        for sheet, cells in sheets.items():
            cells, decimal = _with_exact_numbers(book, sheet, cells, source.decimal)
            if counts_from_1904(path):
                cells = _with_1904_dates(cells, source, expected)
            saved = reading.scratch / f"{uuid4().hex}.csv"
            cells.write_csv(saved, include_header=False)
            place = f"{label}, sheet {sheet!r}" if len(book.sheet_names) > 1 else label
            as_text = source.model_copy(update={"separator": ",", "encoding": "utf-8"})
            table = _marked(read_delimited(reading, saved, place, as_text, expected), decimal)
            tables.append(replace(table, sheet=sheet))
    except fastexcel.FastExcelError:
        raise _damaged(label) from None
    return tables


def sheet_cells(
    name: str, path: Path, label: str, source: Source
) -> Iterator[tuple[str, pl.DataFrame, str | None]]:
    """Yield each wanted sheet's name, cells and decimal mark, with no row taken for the header."""
    check_archive(path, label)
    try:
        book = fastexcel.read_excel(path.read_bytes())
        for sheet in _named(book, name, label, source.sheet):
            if not (cells := _cells(book, sheet)).is_empty():
                yield sheet, *_with_exact_numbers(book, sheet, cells, source.decimal)
    except fastexcel.FastExcelError:
        raise _damaged(label) from None


def _damaged(label: str) -> InputError:
    return InputError(
        f"{label} is not a whole Excel workbook, or it has a password. Save it again as xlsx "
        "without one, or as CSV."
    )


def _named(book: fastexcel.ExcelReader, name: str, label: str, wanted: str | None) -> list[str]:
    pattern = (wanted or "*").strip().casefold()
    sheets = [sheet for sheet in book.sheet_names if fnmatchcase(sheet.strip().casefold(), pattern)]
    if not sheets:
        raise SettingNeededError(
            f"{label} has no sheet {wanted!r}. Its sheets are "
            f"{', '.join(map(repr, book.sheet_names))}. Correct [{name}] sheet."
        )
    return sheets


def _cells(book: fastexcel.ExcelReader, sheet: str) -> pl.DataFrame:
    """Return the sheet as text, from its first row."""
    loaded = book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
    batch, errors = loaded.to_arrow_with_errors()
    if not batch.num_columns:
        return pl.DataFrame()
    columns = pl.DataFrame(batch).get_columns()
    # A formula that failed must not pass for a blank, which may mean "alive".
    failed: dict[int, list[int]] = {}
    for error in errors.errors if errors else []:
        failed.setdefault(error.offset_position[1], []).append(error.offset_position[0])
    for column, rows in failed.items():
        columns[column] = columns[column].scatter(rows, "#ERROR!")
    text = pl.all().str.replace_all(r"[\r\n]+", " ")
    return pl.DataFrame(columns).select(text.str.replace(r"^(\d{4}-\d\d-\d\d) 00:00:00$", "$1"))


def _only_table(
    reading: Reading,
    name: str,
    label: str,
    sheets: dict[str, pl.DataFrame],
    expected: Collection[str],
) -> dict[str, pl.DataFrame]:
    """Choose the one sheet with known headers, if the rest are too narrow to continue it."""
    keys = {header_key(header) for header in expected} - {""}
    known = [
        sheet
        for sheet, cells in sheets.items()
        if any(
            len(keys & {header_key(cell) for cell in row if cell}) > 1
            for row in cells.head(_HEADER_ROWS).rows()
        )
    ]
    others = [sheet for sheet in sheets if sheet not in known]
    if len(known) != 1 or any(sheets[s].width >= sheets[known[0]].width for s in others):
        raise SettingNeededError(
            f"{label} has several sheets: {', '.join(map(repr, sheets))}. Name one in prevdb.toml, "
            f'as [{name}] sheet = "{(known or others)[0]}", or read them all with sheet = "*".'
        )
    reading.warn(
        "unread_sheets",
        f"Of {label}, sheet {known[0]!r} is read, and not {', '.join(map(repr, others))}. "
        f"Set [{name}] sheet to confirm that.",
    )
    return {known[0]: sheets[known[0]]}


def _with_exact_numbers(
    book: fastexcel.ExcelReader, sheet: str, cells: pl.DataFrame, decimal: str | None
) -> tuple[pl.DataFrame, str | None]:
    """Restore fractions, which the library rounds as text. Return their decimal mark too."""
    is_fraction = cells.select(pl.all().str.contains(r"^-?\d+\.\d+$"))
    names = [column.name for column in is_fraction if column.any()]
    if not names:
        return cells, None
    numbers, times = (
        book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=kind).to_polars()
        for kind in ("float", "datetime")
    )
    mark = None
    for name in names:
        # Only a true number converts to a time, which tells 1.234 from the text "1.234".
        rows = (is_fraction[name] & times[name].is_not_null()).arg_true()
        if len(rows):
            mark = decimal or "."
            exact = [number_text(number, mark) for number in numbers[name].gather(rows)]
            cells = cells.with_columns(cells[name].scatter(rows, exact))
    return cells, mark


def _with_1904_dates(
    cells: pl.DataFrame, source: Source, expected: Collection[str]
) -> pl.DataFrame:
    """Convert dates that have lost their format, which would otherwise count from 1900."""
    form = getattr(source, "date_format", None)
    if form in ("sas", "stata"):
        return cells
    for column in cells.get_columns():
        if any(cell and holds_dates(cell, source, expected) for cell in column.head(_HEADER_ROWS)):
            cells = cells.with_columns(column.replace(_days_from_1904(column, form == "excel")))
    return cells


def _days_from_1904(column: pl.Series, is_stated: bool) -> dict[str, str]:
    """A number that could be a year is one, unless most of the column's cannot be."""
    matches = (re.fullmatch(r"(-?\d{1,5})([.,]\d+)?", text) for text in column.drop_nulls())
    counts = [(match[0], int(match[1])) for match in matches if match and match[1] not in _NO_DATE]
    if not is_stated and 2 * sum(1800 <= n <= 2200 for _, n in counts) >= len(counts):
        counts = [(text, n) for text, n in counts if n >= 10_000]
    return {text: (date(1904, 1, 1) + timedelta(n)).isoformat() for text, n in counts}


def _marked(table: Table, decimal: str | None) -> Table:
    fallback = table.fallback
    return replace(
        table, decimal=decimal, fallback=fallback and (lambda: _marked(fallback(), decimal))
    )
