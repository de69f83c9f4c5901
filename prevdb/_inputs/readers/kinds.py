"""Tells what a file is from its first bytes, whatever its name."""

import re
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
}


def kind_of(path: Path, label: str) -> Kind:
    try:
        with path.open("rb") as file:
            opening = file.read(64)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    for pattern, what in _REFUSED.items():
        if re.match(pattern, opening, re.DOTALL):
            raise InputError(f"{label} is {what}.")
    return next((kind for kind, start in _OPENINGS.items() if re.match(start, opening)), "text")
