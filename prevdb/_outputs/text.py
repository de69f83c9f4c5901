"""CSV and JSON, with nothing rounded."""

import json
import math
import re
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyRelation

from prevdb._database.queries import select
from prevdb._database.quoting import literal
from prevdb._drafts import temporary_folder

# What a spreadsheet would evaluate on opening a CSV file, unless it is a plain number.
_FORMULA = r"^(?:[\t\r]|\s*[-=+@])"
_NUMBER = r"-\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_NUMERIC_TYPES = {
    "tinyint",
    "smallint",
    "integer",
    "bigint",
    "hugeint",
    "float",
    "double",
    "decimal",
}


def write_csv(rows: DuckDBPyRelation, path: Path) -> None:
    """Write UTF-8 with a header. Text that begins like a formula gets an apostrophe before it."""
    values = [
        f"#{n}" if kind.id in _NUMERIC_TYPES else _as_inert_text(f"#{n}::VARCHAR")
        for n, kind in enumerate(rows.types, start=1)
    ]
    names = [f"'{name}" if re.match(_FORMULA, name) else name for name in rows.columns]
    select(rows, values, names).to_csv(str(path), header=True)


def csv_lines(rows: DuckDBPyRelation) -> Iterator[str]:
    """Yield what write_csv writes. A query that fails midway yields nothing."""
    with temporary_folder() as scratch:
        path = scratch / "rows.csv"
        write_csv(rows, path)
        with path.open(encoding="utf-8", newline="") as file:
            yield from file


def json_lines(rows: DuckDBPyRelation) -> Iterator[str]:
    """Yield a list of objects, one to a line. JSON has no NaN or infinity, so they are null."""
    names = rows.columns
    before = "[\n"
    for row in rows.iter_rows():
        yield before + json.dumps(dict(zip(names, map(_as_json, row), strict=True)))
        before = ",\n"
    yield "\n]\n" if before == ",\n" else "[]\n"


def _as_inert_text(text: str) -> str:
    return (
        f"CASE WHEN regexp_matches({text}, {literal(_FORMULA)}) "
        f"AND NOT regexp_full_match({text}, {literal(_NUMBER)}) THEN '''' || {text} ELSE {text} END"
    )


def _as_json(value: Any) -> Any:
    match value:
        case None | str() | int():
            return value
        case float():
            return value if math.isfinite(value) else None
        case Decimal():
            return int(value) if value.as_tuple().exponent == 0 else float(value)
        case date() | time():
            return value.isoformat()
        case list() | tuple():
            return [_as_json(item) for item in value]
        case dict():
            return {str(key): _as_json(item) for key, item in value.items()}
        case bytes():
            return value.hex()
    return str(value)
