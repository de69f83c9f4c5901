"""Excel workbooks, in which numbers are numbers, dates are dates and text is never a formula."""

import math
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyRelation
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from prevdb._errors import InputError, PrevdbError
from prevdb._storage.queries import with_portable_types

MAX_ROWS = 1_048_575  # below the header
_MAX_COLUMNS = 16_384
_MAX_CHARACTERS = 32_767
_MAX_WHOLE_NUMBER = 10**15  # Excel keeps 15 digits
_FIRST_YEAR = 1901  # Excel has no earlier dates, apart from a 1900 with a false leap day
_REMEDY = "Save it as .csv or .parquet instead."


def write_workbook(sheets: Mapping[str, DuckDBPyRelation], path: Path) -> None:
    """Write a sheet for each result. One that Excel cannot hold is refused before any writing."""
    tables = {name: _fetch(name, rows) for name, rows in sheets.items()}
    options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    try:
        with Workbook(str(path), options) as workbook:
            for name, table in tables.items():
                _Sheet(workbook, name).write(table)
    except FileCreateError as error:
        raise PrevdbError(f"Cannot write the workbook: {error}") from None


def _fetch(name: str, rows: DuckDBPyRelation) -> pa.Table:
    table = with_portable_types(rows).limit(MAX_ROWS + 1).to_arrow_table()
    if table.num_rows > MAX_ROWS or table.num_columns > _MAX_COLUMNS:
        raise InputError(
            f"The sheet '{name}' would exceed Excel's {MAX_ROWS:,} rows or {_MAX_COLUMNS:,} "
            f"columns. {_REMEDY}"
        )
    return table


class _Sheet:
    def __init__(self, workbook: Workbook, name: str) -> None:
        self._sheet = workbook.add_worksheet(name)
        self._header = workbook.add_format({"bold": True})
        self._date = workbook.add_format({"num_format": "yyyy-mm-dd"})
        self._timestamp = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})

    def write(self, table: pa.Table) -> None:
        self._sheet.set_row(0, None, self._header)
        for column, field in enumerate(table.schema):
            width = 20 if pa.types.is_timestamp(field.type) else 12
            self._sheet.set_column(column, column, min(max(width, len(field.name) + 4), 40))
            self._write_text(0, column, field.name)
        self._sheet.freeze_panes(1, 0)
        self._sheet.autofilter(0, 0, table.num_rows, table.num_columns - 1)
        rows = (
            values
            for batch in table.to_batches(max_chunksize=10_000)
            for values in zip(*(column.to_pylist() for column in batch.columns), strict=True)
        )
        for row, values in enumerate(rows, start=1):
            for column, value in enumerate(values):
                self._write_cell(row, column, value)

    def _write_cell(self, row: int, column: int, value: Any) -> None:
        match value:
            case None:
                pass
            case bool():
                self._sheet.write_boolean(row, column, value)
            case float() if math.isnan(value):
                pass
            case float() if math.isfinite(value):
                self._sheet.write_number(row, column, value)
            case int() | Decimal() if -_MAX_WHOLE_NUMBER < value < _MAX_WHOLE_NUMBER:
                self._sheet.write_number(row, column, value)
            case datetime() if value.year >= _FIRST_YEAR and value.tzinfo is None:
                self._sheet.write_datetime(row, column, value, self._timestamp)
            case date() if value.year >= _FIRST_YEAR and not isinstance(value, datetime):
                self._sheet.write_datetime(row, column, value, self._date)
            case _:
                self._write_text(row, column, str(value))

    def _write_text(self, row: int, column: int, text: str) -> None:
        if len(text) > _MAX_CHARACTERS:
            raise InputError(
                f"Row {row}, column {column + 1} has more than the {_MAX_CHARACTERS:,} characters "
                f"that an Excel cell holds. {_REMEDY}"
            )
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own XML, but escapes it when it comes in pieces.
            self._sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            self._sheet.write_string(row, column, text)
