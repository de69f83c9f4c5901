"""Tells data from what surrounds it. A row in doubt is rejected, with its line, and never skipped."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from prevdb._errors import InputError
from prevdb._inputs.readers.layout import NOTE_OPENING, PROSE, Layout, n_filled
from prevdb._inputs.readers.records import Row, tidy
from prevdb._inputs.readers.spool import Record

_WORD = re.compile(r"[^\W\d_]{2}")
_CREDIT = re.compile(
    r"(sources?|notes?|quellen?|fuente|fonte|bron|kilde|källa|lähde) ?:", re.IGNORECASE
)
_MOST_FOOTNOTES = 200


class RowSorter:
    """Judges rows by the habits of the file's first rows. `skipped` gathers the lines of notes."""

    def __init__(self, layout: Layout, label: str) -> None:
        self._layout, self._label = layout, label
        rows = [cells for _, cells in layout.sample]
        self.headers = list(layout.headers)
        # Separators at the end of the header make no columns, unless data stand under them.
        while not self.headers[-1] and not _mostly_filled(rows, len(self.headers) - 1):
            self.headers.pop()
        self._width = width = len(self.headers)
        self._names = sorted(header.casefold() for header in self.headers)
        self._name_set = set(self._names)
        self._titles = [cells for _, cells in layout.titles]
        whole = [
            cells for cells in rows if len(cells) >= width and n_filled(cells) > min(width - 1, 1)
        ]
        self._firsts = {cells[0] for cells in whole if not _CREDIT.match(cells[0])}
        self._starts_like_note = _most(whole, NOTE_OPENING)
        self._starts_with_prose = any(
            PROSE.search(first) and not NOTE_OPENING.match(first) for first in self._firsts
        )
        self._lengths = {width, len(layout.headers)}
        for length, _ in Counter(map(len, whole)).most_common(1):
            if not any(any(cells[width:]) for cells in whole if len(cells) == length):
                self._lengths.add(length)
        # Where the last column may be empty, a spare empty cell may be a row that has shifted.
        self._last_is_filled = all(cells[width - 1] for cells in whole)
        self.skipped = [line for line, _ in layout.titles]

    def is_plain(self, cells: list[str]) -> bool:
        """Tell whether a row is data beyond doubt."""
        return (
            n_filled(cells) > 1
            and self._fault(cells) is None
            and not self._is_header(cells)
            and (self._starts_like_note or not NOTE_OPENING.match(cells[0]))
        )

    def records(self, rows: Iterable[Row]) -> Iterator[Record]:
        # Notes count as such only at the end or above a repeated header, so they have to wait.
        waiting: list[Row] = []
        follows_gap = False
        for line, written in rows:
            if line <= self._layout.header_line:
                continue
            cells = tidy(written)
            if not any(cells):
                follows_gap = True
                continue
            is_plain = self.is_plain(cells)
            if not is_plain and self._is_header(cells):
                self._check_order(line, cells)
                self.skipped += [*(at for at, _ in waiting), line]
                waiting.clear()
            elif not is_plain and self._is_comment(cells):
                self.skipped.append(line)
            elif (
                not is_plain
                and len(waiting) < _MOST_FOOTNOTES
                and self._is_note(cells, follows_gap or bool(waiting))
            ):
                waiting.append((line, cells))
            else:
                if waiting:
                    yield from (self._record(*row) for row in waiting)
                    waiting.clear()
                yield (line, None, cells[: self._width]) if is_plain else self._record(line, cells)
            follows_gap = False
        self.skipped += [line for line, _ in waiting]

    def _record(self, line: int, cells: list[str]) -> Record:
        fault = self._fault(cells)
        return line, fault, [None] * self._width if fault else cells[: self._width]

    def _fault(self, cells: list[str]) -> str | None:
        if len(cells) < self._width:
            return f"the row has fewer cells than the header's {self._width}; it may be cut short"
        if len(cells) > self._width and (
            any(cells[self._width :]) or not (len(cells) in self._lengths or self._last_is_filled)
        ):
            return (
                f"the row has more cells than the header's {self._width}; "
                "put quotes around a cell that holds the separator"
            )
        if cells[0].startswith("#") and not self._starts_like_note:
            return "the row starts with # but looks like data; remove the row or the #"
        return None

    def _is_header(self, cells: list[str]) -> bool:
        return (
            cells[0].casefold() in self._name_set
            and sorted(cell.casefold() for cell in cells[: self._width]) == self._names
        )

    def _check_order(self, line: int, cells: list[str]) -> None:
        if any(a.casefold() != b.casefold() for a, b in zip(cells, self.headers, strict=False)):
            raise InputError(
                f"{self._label}, line {line} repeats the header with the columns in another order. "
                "Split the file there, and list both parts in path."
            )

    def _is_comment(self, cells: list[str]) -> bool:
        if not cells[0].startswith("#"):
            return False
        if self._starts_like_note:
            return n_filled(cells) == 1 and bool(PROSE.search(cells[0].lstrip("# ")))
        is_ragged = len(cells) != self._width and cells[0].startswith("# ")
        return n_filled(cells) == 1 or is_ragged or bool(PROSE.search(cells[0].lstrip("# ")))

    def _is_note(self, cells: list[str], is_set_apart: bool) -> bool:
        first = next(cell for cell in cells if cell)
        if cells in self._titles:
            return True
        # A record that was cut short starts as other records do.
        if any(seen.startswith(first) for seen in self._firsts):
            return False
        is_sparse = len(cells) < self._width or n_filled(cells) == 1
        if NOTE_OPENING.match(first) and not self._starts_like_note:
            # A full row may well start with "(not stated)".
            return is_sparse or bool(_CREDIT.match(first))
        if not is_sparse:
            return False
        if PROSE.search(first):
            return is_set_apart or not self._starts_with_prose
        has_digit = any(character.isdigit() for character in "".join(cells))
        return is_set_apart and not has_digit and bool(_WORD.search("".join(cells)))


def _mostly_filled(rows: list[list[str]], position: int) -> bool:
    return sum(any(cells[position : position + 1]) for cells in rows) > len(rows) / 2


def _most(rows: list[list[str]], opening: re.Pattern[str]) -> bool:
    return sum(bool(opening.match(cells[0])) for cells in rows) > len(rows) / 2
