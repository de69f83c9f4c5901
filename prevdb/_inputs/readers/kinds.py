"""Tells what a file is from its first bytes, whatever its name."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from io import BufferedIOBase
from pathlib import Path
from typing import Literal

from prevdb._errors import InputError

Kind = Literal["text", "parquet", "workbook", "dta", "sav", "sas7bdat", "xport"]
_OPENINGS: dict[Kind, bytes] = {
    "parquet": rb"PAR1",
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00",
    "sav": rb"\$FL[23]",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
}
_REFUSED = {
    rb"SQLite format 3\x00": 'a SQLite database. In place of path, set url = "sqlite:///FILE" and query',
    rb".{8}DUCK.\x00": 'a DuckDB database. In place of path, set url = "duckdb:///FILE" and query',
    rb"%PDF-": "a PDF document. Ask for the table as CSV",
    rb"\*\*COMPRESSED\*\*": "a SAS CPORT file. Save it from SAS as sas7bdat",
    rb"ARROW1": "an Arrow or Feather file. Save it as Parquet",
    rb".{4}Standard (Jet|ACE) DB": "an Access database. Export the table as CSV",
    rb"RD[XAB][23]\n|[XB]\n\x00\x00\x00[\x02\x03]": (
        "an R data file (.rda, .RData or .rds). In R, load it and save the table with "
        'write.csv(table, "table.csv", row.names = FALSE)'
    ),
    # Record type, registry type and the layout's version, at column 17 since version 12.
    rb"[ICAMUL][ 1-3][ \w]{14}1[2-8]\d[^,;|\t\n]{45}": (
        "a NAACCR fixed-width file. Convert it to NAACCR XML, as File*Pro or NAACCR's XML "
        "utility does, or export it as CSV with NAACCR's item ids as headers"
    ),
    rb"\x80[\x02-\x05]\x95|\x80[\x02\x03]c": "a Python pickle. Save the table as Parquet or CSV",
    rb"\x89HDF\r\n|CDF[\x01\x02]|MATLAB \d": "an HDF5, NetCDF or MATLAB file. Export the table as CSV",
    rb"PGDMP": "a PostgreSQL dump. Restore it with pg_restore, then set url and query in place of path",
    rb"[\x03\x30\x31\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f].{8}\x00\x00": (
        "a dBase or FoxPro table. Export it as CSV"
    ),
    rb"Obj\x01|ORC[\x00-\x1f]": "an Avro or ORC file. Save it as Parquet",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': "JSON. Export the table as CSV",
    rb'(\xef\xbb\xbf)?(CHARSET|AXIS-VERSION)="': "a PC-Axis file. Download the table as CSV or Excel",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a 7z, RAR or Zstandard archive. Unpack it first",
}
# R packs its files in any of these. Only gzip is unpacked for text.
_PACKINGS: dict[bytes, Callable[[Path], BufferedIOBase]] = {
    rb"\x1f\x8b": gzip.GzipFile,
    rb"BZh\d1AY": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}
_OPENING_BYTES = 64


def kind_of(path: Path, label: str) -> Kind:
    try:
        with path.open("rb") as file:
            opening = file.read(_OPENING_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    unpack = next((own for start, own in _PACKINGS.items() if re.match(start, opening)), None)
    content = opening
    if unpack:
        # The reader of text says what is wrong with a damaged file.
        with suppress(OSError, EOFError, zlib.error, lzma.LZMAError), unpack(path) as stream:
            content = stream.read(_OPENING_BYTES)
    for pattern, what in _REFUSED.items():
        if re.match(pattern, content, re.DOTALL):
            raise InputError(f"{label} is {what}.")
    if unpack not in (None, gzip.GzipFile):
        raise InputError(f"{label} is packed with bzip2 or xz. Unpack it, or pack it with gzip.")
    return next((kind for kind, start in _OPENINGS.items() if re.match(start, opening)), "text")
