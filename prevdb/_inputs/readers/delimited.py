"""Comma-separated text."""

import csv
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from prevdb._errors import InputError
from prevdb._inputs.readers.table import Table
from prevdb._storage.quoting import file_literal


def read_delimited(path: Path, label: str) -> Table:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        headers = next(csv.reader(file), None)
    if not headers:
        raise InputError(f"{label} is empty. It needs a header row and data.")
    columns = ", ".join(f"c{position}: 'VARCHAR'" for position in range(len(headers)))
    options = "header = true, auto_detect = false, delim = ',', quote = '\"', escape = '\"'"
    relation = f"read_csv({file_literal(path)}, {options}, columns = {{{columns}}})"
    return Table(label, headers, relation, lines=partial(_lines, path))


def _lines(path: Path, rows: Sequence[int]) -> list[int]:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        reader = csv.reader(file)
        lines = [reader.line_num for record in reader if record]
    return [lines[row] for row in rows]
