"""Gives a text file or each sheet of a workbook as bare cells, with no row taken for the header."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from prevdb._errors import InputError
from prevdb._inputs.readers import find_files, presets
from prevdb._inputs.readers.files import label_of
from prevdb._inputs.readers.idle_settings import warn_of_other_kinds
from prevdb._inputs.readers.kinds import kind_of
from prevdb._inputs.readers.layout import SEPARATOR_LINE, SEPARATORS
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.records import Row, split_records, tidy
from prevdb._inputs.readers.text import open_text
from prevdb._settings.model import Source

NO_FIGURE_MARKS = (":", ".", "..", "...", "…")
_FIGURE = re.compile(r"-?\d[\d.,'\u2019\s]*(?:[eE][-+]?\d+)?%?|[-\u2013]")
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{4}")
_HEAD_LINES = 200
# A table laid out for people is held in memory. A longer one is an export, with a plain header.
_MOST_LINES = 500_000


class Grid(NamedTuple):
    """`rows` are those that hold anything, all of one width."""

    file: str
    sheet: str
    rows: list[Row]
    decimal: str | None = None

    @property
    def label(self) -> str:
        return f"{self.file}, sheet {self.sheet!r}" if self.sheet else self.file


@lru_cache(maxsize=4096)
def is_figure(cell: str) -> bool:
    return cell in NO_FIGURE_MARKS or bool(_FIGURE.fullmatch(cell) and not _DATE.fullmatch(cell))


def read_grids(reading: Reading, name: str, source: Source) -> list[Grid]:
    """Return nothing if any of the input is of a kind that has a fixed header."""
    grids: list[Grid] = []
    kinds = set[str]()
    for path in find_files(reading.folder, name, source.path):
        label = label_of(reading, path)
        kinds.add(kind := kind_of(path, label))
        if kind == "workbook":
            grids += _sheets(name, path, label, source)
        elif kind == "text" and not presets.by_content(name, source, path):
            with open_text(path, label, source.encoding, partial(reading.warn, "encoding")) as text:
                lines = list(islice(text, _MOST_LINES))
            if len(lines) == _MOST_LINES or not lines:
                return []
            if SEPARATOR_LINE.fullmatch(lines[0]):
                lines[0] = "\n"
            separator = source.separator or max(SEPARATORS, key=partial(_n_figures, lines))
            grids.append(Grid(label, "", _squared(list(split_records(lines, separator, label)))))
        else:
            return []
    warn_of_other_kinds(reading, name, source, kinds)
    return grids


def _sheets(name: str, path: Path, label: str, source: Source) -> Iterator[Grid]:
    from prevdb._inputs.readers.workbook import sheet_cells

    for sheet, cells, decimal in sheet_cells(name, path, label, source):
        rows = [(line, [cell or "" for cell in row]) for line, row in enumerate(cells.rows(), 1)]
        yield Grid(label, sheet, _squared(rows), decimal)


def _n_figures(lines: list[str], separator: str) -> int:
    """Count the rows that the separator splits into cells with a figure, and no rarer separator."""
    rarer, n = SEPARATORS.partition(separator)[0], 0
    with suppress(InputError):
        for _, cells in split_records(lines[:_HEAD_LINES], separator, ""):
            is_split = not any(mark in cell for cell in cells for mark in rarer)
            n += is_split and any(map(is_figure, tidy(cells)[1:]))
    return n


def _squared(rows: list[Row]) -> list[Row]:
    tidied = [(line, own) for line, cells in rows if any(own := tidy(cells))]
    width = max((len(cells) for _, cells in tidied), default=0)
    return [(line, cells + [""] * (width - len(cells))) for line, cells in tidied]
