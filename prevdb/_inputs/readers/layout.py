"""Finds the separator and the header row in the first lines of delimited text."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from prevdb._errors import InputError
from prevdb._inputs.readers.records import Row, split_records, tidy
from prevdb._inputs.values.text import header_key

SEPARATORS = "\t;|,"  # the rarer inside a cell, the earlier
SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*[\r\n]*', re.IGNORECASE)
# How a note starts: "Source: …", "* provisional", "(12 rows)", "1) …".
NOTE_OPENING = re.compile(r"[#*†‡©(\[¹²³]|//|--|\w\)\s|[^\W\d][\w .]*:(\s|$)")
PROSE = re.compile(r"\S\s+[^\W\d_]{2}|[^\W\d_]{2}\s+\S")
_NUMBER_OR_DATE = re.compile(r"\d[\d.,/ :-]*")
_MOST_TITLE_ROWS = 200


@dataclass(frozen=True)
class Layout:
    """`titles` are the rows above the header, and `sample` the first rows below it."""

    separator: str
    titles: Sequence[Row]
    header_line: int
    headers: list[str]
    sample: Sequence[Row]


def find_layout(
    head: Sequence[str], label: str, separator: str | None, expected: Collection[str]
) -> Layout:
    if not any(line.strip("\x1a \t\r\n,;|") for line in head):
        raise InputError(f"{label} is empty. It needs a header row and data.")
    if "\0" in head[0]:
        raise InputError(f"{label} is not text, nor another kind that is read. Save it as CSV.")
    if separator and separator in '"\r\n':
        raise InputError(f"prevdb.toml: {separator!r} cannot be the separator of {label}.")
    if declared := SEPARATOR_LINE.fullmatch(head[0]):
        separator, head = separator or declared[1], ["\n", *head[1:]]
    keys = {header_key(name) for name in expected} - {""}
    layouts, errors = [], []
    for candidate in separator or SEPARATORS:
        rows: list[Row] = []
        # The head may end inside a quote. A real fault is met again when the file is read.
        try:
            for line, cells in split_records(head, candidate, label):
                if any(cells := tidy(cells)):
                    rows.append((line, cells))
        except InputError as error:
            errors.append(error)
        if rows:
            at = _header_index([cells for _, cells in rows], keys)
            layouts.append(Layout(candidate, rows[:at], *rows[at], rows[at + 1 :]))
    best = max(layouts, key=lambda layout: _merit(layout, keys), default=None)
    if best is None or (errors and len(best.headers) == 1):
        raise errors[-1] if errors else InputError(f"{label} has no header row. Export it again.")
    return best


def _merit(layout: Layout, keys: set[str]) -> tuple[int, bool, int]:
    width = n_filled(layout.headers)
    n_fitting = sum(
        len(cells) >= width and not any(cells[len(layout.headers) :]) for _, cells in layout.sample
    )
    is_even = width > 1 and n_fitting >= len(layout.sample) / 2
    return _n_expected(layout.headers, keys), is_even, width


def _header_index(rows: Sequence[list[str]], keys: set[str]) -> int:
    """Choose among the rows down to the first that holds data, so that no data pass as titles."""
    cells_by_width: Counter[int] = Counter()
    for cells in rows:
        cells_by_width[len(cells)] += n_filled(cells)
    width = cells_by_width.most_common(1)[0][0]
    usual = sorted(n_filled(cells) for cells in rows if len(cells) == width)
    half_full = max(usual[len(usual) * 3 // 4] / 2, min(width - 1, 1))
    merits: dict[int, tuple[int, bool, bool]] = {}
    for index, cells in enumerate(rows[:_MOST_TITLE_ROWS]):
        n_expected, is_full = _n_expected(cells, keys), n_filled(cells) > half_full
        is_note = bool(NOTE_OPENING.match(cells[0]))
        has_number = any(_NUMBER_OR_DATE.fullmatch(cell) for cell in cells)
        is_data = is_full and has_number and len(cells) >= width and not is_note
        if n_expected or (is_full and not (is_data and any(m[1] for m in merits.values()))):
            is_wide = len(cells) >= width - 1 and not is_note
            merits[index] = (n_expected, is_wide, len(cells) == width and not is_data)
        following = rows[index + 1] if index + 1 < len(rows) else []
        is_sentence = sum(bool(PROSE.search(cell)) for cell in cells) >= len(cells) / 2
        if is_data and not (is_sentence and _n_expected(following, keys)):
            break
    return max(merits, key=merits.__getitem__, default=0)


def _n_expected(cells: Sequence[str], keys: set[str]) -> int:
    """One match may be chance."""
    n = len({header_key(cell[:200]) for cell in cells} & keys) if keys and len(cells) > 1 else 0
    return n if n > 1 else 0


def n_filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")
