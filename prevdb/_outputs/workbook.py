"""Excel workbooks, in which numbers are numbers, dates are dates and text is never a formula.

XlsxWriter makes the workbook and its headers. It takes minutes over millions of cells, so the rows
are made here, a column at a time, and put into its sheets.
"""

import io
import math
import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from html import escape
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
import pyarrow as pa
from duckdb import DuckDBPyRelation
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name, xl_range

from prevdb._database.queries import with_portable_types
from prevdb._errors import InputError

MAX_ROWS = 1_048_575  # below the header
_MAX_COLUMNS = 16_384
_MAX_CHARACTERS = 32_767
_MAX_WHOLE_NUMBER = 10**15  # Excel keeps 15 digits
_FIRST_YEAR = 1901  # Excel has no earlier dates, apart from a 1900 with a false leap day
_DAY_ZERO = datetime(1899, 12, 30)
_CELLS_PER_BATCH = 200_000
_LONGEST_PLAIN_PART = 2**31 - 1  # bytes; a longer one needs ZIP64
_REMEDY = "Save it as .csv or .parquet instead."
# What XML cannot hold is written _xHHHH_, and so is the start of text that already looks like that.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(sheets: Mapping[str, DuckDBPyRelation], path: Path) -> None:
    """Write a sheet for each result. One that Excel cannot hold is refused."""
    tables = {name: _fetch(name, rows) for name, rows in sheets.items()}
    parts = {f"xl/worksheets/sheet{n}.xml": each for n, each in enumerate(tables.values(), start=1)}
    with _outline(tables) as outline, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as archive:
        for name in outline.namelist():
            if (table := parts.get(name)) is None:
                archive.writestr(name, outline.read(name))
                continue
            most_bytes = 100 * table.num_rows * table.num_columns + 7 * table.nbytes
            with archive.open(name, "w", force_zip64=most_bytes > _LONGEST_PLAIN_PART) as part:
                for text in _filled(outline.read(name).decode(), table):
                    part.write(text.encode())


def _fetch(name: str, rows: DuckDBPyRelation) -> pa.Table:
    table = with_portable_types(rows).limit(MAX_ROWS + 1).to_arrow_table()
    if table.num_rows > MAX_ROWS or table.num_columns > _MAX_COLUMNS:
        raise InputError(
            f"The sheet '{name}' would exceed Excel's {MAX_ROWS:,} rows or {_MAX_COLUMNS:,} "
            f"columns. {_REMEDY}"
        )
    columns = [_plain(column, number) for number, column in enumerate(table.columns, start=1)]
    return pa.table(columns, table.column_names)


def _plain(column: pa.ChunkedArray, number: int) -> pa.ChunkedArray:
    """Return numbers, dates and times as they are, and all else as text that fits a cell."""
    if pa.types.is_primitive(column.type) or pa.types.is_decimal(column.type):
        return column
    if not pa.types.is_string(column.type):
        texts = [None if value is None else str(value) for value in column.to_pylist()]
        column = pa.chunked_array([texts], pa.string())
    for row in (pl.Series(column).str.len_chars() > _MAX_CHARACTERS).arg_true():
        raise InputError(
            f"Row {row + 1}, column {number} has more than the {_MAX_CHARACTERS:,} characters "
            f"that an Excel cell holds. {_REMEDY}"
        )
    return column


def _outline(tables: Mapping[str, pa.Table]) -> ZipFile:
    """Return the workbook without any cells."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for name, table in tables.items():
            sheet = workbook.add_worksheet(name)
            sheet.set_row(0, None, bold)
            for column, field in enumerate(table.schema):
                is_moment = pa.types.is_timestamp(field.type)
                style = moment if is_moment else day if pa.types.is_date(field.type) else None
                width = min(max(20 if is_moment else 12, len(field.name) + 4), 40)
                sheet.set_column(column, column, width, style)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, table.num_rows, table.num_columns - 1)
    return ZipFile(content)


def _filled(sheet: str, table: pa.Table) -> Iterator[str]:
    before, bold, after = re.split(r'<sheetData><row r="1"[^>]*?( s="\d+").*</sheetData>', sheet)
    extent = xl_range(0, 0, table.num_rows, table.num_columns - 1)
    yield re.sub("<dimension [^>]*>", f'<dimension ref="{extent}"/>', before)
    letters = [xl_col_to_name(column) for column in range(table.num_columns)]
    styles = {
        letter: f' s="{style}"'
        for first, last, style in re.findall(
            r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', before
        )
        for letter in letters[int(first) - 1 : int(last)]
    }
    header = zip(letters, table.column_names, strict=True)
    cells = "".join(f'<c r="{letter}1"{bold}{_text(name)}' for letter, name in header)
    yield f'<sheetData><row r="1">{cells}</row>'
    size = 1 + _CELLS_PER_BATCH // table.num_columns
    for start in range(0, table.num_rows, size):
        columns = zip(letters, table.slice(start, size).columns, strict=True)
        batch = pl.DataFrame({letter: _contents(column) for letter, column in columns})
        row = pl.col("row")
        starts = {
            each: [pl.lit(f'<c r="{each}'), row, pl.lit(f'"{styles.get(each, "")}')]
            for each in letters
        }
        xml = pl.concat_str(
            pl.format('<row r="{}">', row),
            *(pl.concat_str(*starts[letter], pl.col(letter)) for letter in letters),
            pl.lit("</row>"),
            ignore_nulls=True,
        )
        numbered = batch.with_row_index("row", start + 2).cast({"row": pl.String})
        yield numbered.select(xml.str.join("")).item()
    yield f"</sheetData>{after}"


def _contents(column: pa.ChunkedArray) -> pl.Series:
    """Return each cell's XML from after its address, or null for an empty cell."""
    if pa.types.is_floating(column.type):
        numbers = pl.Series(column).cast(pl.Float64).fill_nan(None)
        if numbers.is_finite().all():
            return "><v>" + numbers.cast(pl.String) + "</v></c>"
    coded = column.combine_chunks().dictionary_encode()
    known = pl.Series(map(_content, coded.dictionary.to_pylist()), dtype=pl.String)
    return known.gather(pl.Series(coded.indices))


def _content(value: Any) -> str | None:
    match value:
        case None:
            return None
        case bool():
            return f' t="b"><v>{value:d}</v></c>'
        case float() if math.isnan(value):
            return None
        case float() if math.isfinite(value):
            number: Any = value
        case int() | Decimal() if -_MAX_WHOLE_NUMBER < value < _MAX_WHOLE_NUMBER:
            number = value
        case datetime() if value.year >= _FIRST_YEAR and value.tzinfo is None:
            number = (value - _DAY_ZERO) / timedelta(days=1)
        case date() if value.year >= _FIRST_YEAR and not isinstance(value, datetime):
            number = (value - _DAY_ZERO.date()).days
        case _:
            return _text(str(value))
    return f"><v>{number}</v></c>"


def _text(text: str) -> str:
    written = _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(text, quote=False))
    return f' t="inlineStr"><is><t xml:space="preserve">{written}</t></is></c>'
