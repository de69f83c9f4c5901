"""Delimited text, as people save it."""

import logging
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import groupby, islice
from pathlib import Path
from uuid import uuid4

from prevdb._inputs.readers import delimited_scan
from prevdb._inputs.readers.layout import Layout, find_layout
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.records import split_records
from prevdb._inputs.readers.row_kinds import RowSorter
from prevdb._inputs.readers.spool import spool
from prevdb._inputs.readers.table import Table
from prevdb._inputs.readers.text import is_plain_utf8, open_text
from prevdb._settings.model import Source

_log = logging.getLogger("prevdb")
_HEAD_LINES = 500
_HEAD_CHARACTERS = 1 << 21
_MOST_RANGES_SHOWN = 20


def read_delimited(
    reading: Reading, path: Path, label: str, source: Source, expected: Collection[str] = ()
) -> Table:
    """`expected` are header names, which help to tell the header row from titles."""
    opened = partial(open_text, path, label, source.encoding, partial(reading.warn, "encoding"))
    with opened() as lines:
        head = _head(lines)
    layout = find_layout(head, label, source.separator, [*expected, *source.columns.values()])
    sorter = RowSorter(layout, label)

    def read_carefully() -> Table:
        return _read_row_by_row(reading, path, label, source, layout)

    if not delimited_scan.starts_regularly(head, layout, sorter):
        return read_carefully()
    plain = path
    if not is_plain_utf8(path, label, source.encoding):
        plain = reading.scratch / f"{uuid4().hex}.csv"
        with opened() as lines, plain.open("w", encoding="utf-8", newline="") as copy:
            copy.writelines(lines)
    if delimited_scan.may_have_long_line(plain):
        return read_carefully()
    if not delimited_scan.ends_regularly(plain, layout, sorter):
        return read_carefully()
    return Table(
        label,
        layout.headers,
        delimited_scan.guarded_scan(plain, layout),
        lines=partial(delimited_scan.lines_of_rows, reading, plain, label, layout),
        fallback=read_carefully,
    )


def _head(lines: Iterator[str]) -> list[str]:
    head, size = [], 0
    for line in islice(lines, _HEAD_LINES):
        head.append(line)
        size += len(line)
        if size > _HEAD_CHARACTERS:
            break
    return head


def _read_row_by_row(
    reading: Reading, path: Path, label: str, source: Source, layout: Layout
) -> Table:
    sorter = RowSorter(layout, label)
    with open_text(path, label, source.encoding, partial(reading.warn, "encoding")) as lines:
        records = sorter.records(split_records(lines, layout.separator, label))
        table = spool(reading, label, sorter.headers, records)
    if sorter.skipped:
        _log.info(
            f"{label}: skipped titles, notes or repeated headers on {_ranges(sorter.skipped)}"
        )
    return table


def _ranges(lines: Sequence[int]) -> str:
    ranges = []
    for _, group in groupby(enumerate(sorted(lines)), lambda pair: pair[1] - pair[0]):
        first, *rest = (line for _, line in group)
        ranges.append(f"{first}-{rest[-1]}" if rest else str(first))
    more = f" … ({len(lines):,} in all)" if len(ranges) > _MOST_RANGES_SHOWN else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(ranges[:_MOST_RANGES_SHOWN])}{more}"
