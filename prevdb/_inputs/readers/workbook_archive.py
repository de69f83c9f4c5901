"""Looks inside a workbook's zip archive before the workbook is loaded into memory."""

import re
import struct
import zlib
from pathlib import Path
from zipfile import BadZipFile, ZipFile, is_zipfile

from prevdb._errors import InputError
from prevdb._inputs.readers.limits import is_too_large

MOST_UNPACKED_BYTES = 4 * 2**30
MOST_CELLS = 100_000_000
_CHUNK = 2**22
_CORNER = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]{1,3})(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>/]*>')
_XLSX_1904 = re.compile(rb"date1904\s*=\s*[\"'](1|true)")
_XLS_START = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x05\x00")
_XLS_DATE_MODE, _XLS_END = 0x22, 0x0A


def check_archive(path: Path, label: str) -> None:
    if not _is_zip(path):
        return
    try:
        with ZipFile(path) as archive:
            names = archive.namelist()
            if not any(name.startswith("xl/") or name == "content.xml" for name in names):
                raise InputError(f"{label} is a zip archive but not a workbook. Unpack it first.")
            size = sum(member.file_size for member in archive.infolist())
            if size > MOST_UNPACKED_BYTES or is_too_large(size, path.stat().st_size):
                raise InputError(
                    f"{label} unpacks to {size:,} bytes, which is past the limit "
                    "for a workbook of its size. Save it as CSV."
                )
            for name in names:
                if name.startswith("xl/worksheets/") and _spans_too_much(archive, name):
                    raise InputError(
                        f"A sheet of {label} spans more than {MOST_CELLS:,} cells. Clear any "
                        "stray cell far from the table, or save it as CSV."
                    )
    except (BadZipFile, zlib.error, RuntimeError, EOFError):
        raise InputError(f"{label} is damaged or has a password. Save it again.") from None


def counts_from_1904(path: Path) -> bool:
    if not _is_zip(path):
        return _xls_counts_from_1904(path.read_bytes())
    with ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        with archive.open("xl/workbook.xml") as part:
            return bool(_XLSX_1904.search(part.read(_CHUNK)))


def _xls_counts_from_1904(content: bytes) -> bool:
    """Walk the records that open the workbook, each a type and a length, to its date mode."""
    start = _XLS_START.search(content)
    at = start.start() if start else len(content)
    while at + 6 <= len(content):
        kind, length, value = struct.unpack_from("<3H", content, at)
        if kind in (_XLS_DATE_MODE, _XLS_END):
            return bool(kind == _XLS_DATE_MODE and value == 1)
        at += 4 + length
    return False


def _is_zip(path: Path) -> bool:
    # An xls file may have an archive, its theme, somewhere inside.
    with path.open("rb") as file:
        return file.read(2) == b"PK" and is_zipfile(path)


def _spans_too_much(archive: ZipFile, name: str) -> bool:
    """The library holds the whole rectangle around the filled cells, however few they are."""
    with archive.open(name) as part:
        chunk = part.read(_CHUNK)
        corner = _CORNER.search(chunk)
        if corner and _column_number(corner[1]) * int(corner[2]) <= MOST_CELLS:
            return False
        width = height = 0
        while chunk and width * height <= MOST_CELLS:
            if cells := _FILLED_CELL.findall(chunk):
                width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                height = max(height, int(cells[-1][1]))
            chunk = part.read(_CHUNK)
    return width * height > MOST_CELLS


def _column_number(letters: bytes) -> int:
    return 26 * _column_number(letters[:-1]) + letters[-1] - ord("A") + 1 if letters else 0
