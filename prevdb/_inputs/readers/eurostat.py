"""Eurostat's TSV, whose first column holds all the dimensions, joined by commas."""

import re
from dataclasses import replace
from pathlib import Path

from prevdb._inputs.readers.delimited import read_delimited
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table
from prevdb._inputs.readers.text import open_text
from prevdb._settings.model import Source


def read_eurostat(reading: Reading, path: Path, label: str, source: Source) -> Table:
    with open_text(path, label, source.encoding) as lines:
        is_tsv = re.match(r"[^\t]*\\\w+ *\t", next(iter(lines), ""))
    if not is_tsv:
        return read_delimited(reading, path, label, source, ("geo", "sex", "age"))
    tabbed = source.model_copy(update={"separator": "\t"})
    return _split(read_delimited(reading, path, label, tabbed))


def _split(table: Table) -> Table:
    dimensions = table.headers[0].partition("\\")[0].split(",")
    values = [f"split_part(c0, ',', {i + 1})" for i in range(len(dimensions))]
    values += [f"c{position}" for position in range(1, len(table.headers))]
    columns = [f"{value} AS c{position}" for position, value in enumerate(values)]
    columns += ["line"] * table.has_line + ["fault"] * table.has_fault
    fallback = table.fallback
    return replace(
        table,
        headers=[*dimensions, *table.headers[1:]],
        relation=f"(SELECT {', '.join(columns)} FROM {table.relation})",
        decimal=".",
        fallback=fallback and (lambda: _split(fallback())),
    )
