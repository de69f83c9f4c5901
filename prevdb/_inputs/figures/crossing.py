"""Gives each figure of a table laid out for people its year, sex and age.

Each is taken from the first of these that has it: a column of labels, a row of the header, the
headings between blocks of rows, the sheet's name, the titles.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations

from prevdb._inputs.figures.body import Body, is_carried
from prevdb._inputs.figures.grids import Grid
from prevdb._inputs.figures.header import Across, Header
from prevdb._inputs.figures.headings import (
    ALL_OF_THEM,
    KEYS,
    PLURALS,
    describe,
    in_titles,
    is_total,
    is_usual_header,
    mentions,
    values_in,
)
from prevdb._inputs.readers.fixed_values import fixed_hint
from prevdb._inputs.readers.layout import n_filled
from prevdb._inputs.readers.spool import Record
from prevdb._inputs.values.periods import turn_of_year_in


class Crossing:
    """`measures` gives the header that the settings name for each, or None; best first."""

    def __init__(
        self, name: str, grid: Grid, body: Body, measures: Mapping[str, str | None]
    ) -> None:
        self._name, self._grid, self._body, self._measures = name, grid, body, measures
        self._rows = [cells for _, cells in grid.rows]
        self._header = Header(name, grid, body, measures)
        self.sources = {key: _column(body.labels[at]) for key, at in body.keys.items()}
        self.sources |= self._header.sources
        self.unread = self._header.unread
        titles = [" ".join(filter(None, row)) for row in self._rows[: body.rows[0]]]
        self.titles = [title for title in titles if not mentions(title, "publication")]

    @property
    def measure(self) -> str | None:
        return self._header.measure

    @property
    def has_ages(self) -> bool:
        return "age" in self.sources

    def long_form(self, given: Sequence[str]) -> tuple[list[str], list[Record]]:
        """Return headers and a record per figure. They end with the KEYS and the figure.

        The keys that the settings have `given` are left blank.
        """
        body, labels = self._body, self._labels()
        headings = self._headings([key for key in KEYS if key not in {*self.sources, *given}])
        self._require_all(given)
        self._refuse_second_labels()
        day = turn_of_year_in(" ; ".join(self.titles))
        others = [at for at in body.labels if at not in body.keys.values()]
        records: list[Record] = []
        for i, (at, heading, across) in enumerate(
            zip(body.rows, headings, self._headers(), strict=True)
        ):
            down = {key: labels[column][i] for key, column in body.keys.items()} | heading
            start = [*(labels[column][i] for column in others), down["heading"], self._grid.sheet]
            for column, own in across.items():
                year, sex, age = (own.get(key) or down.get(key, "") for key in KEYS)
                if day and len(year) == 4 and year.isdecimal():
                    year = f"{year}-{day}"
                cells = [own.get(name, "") for name in self._header.row_names]
                cells += [year, sex, age, self._rows[at][column]]
                records.append((self._grid.rows[at][0], None, start + cells))
        headers = [*(body.labels[at] for at in others), "heading", "sheet", *self._header.row_names]
        headers += [body.labels[body.keys[key]] if key in body.keys else key for key in KEYS]
        return [*headers, self.measure or ""], records

    def _labels(self) -> dict[int, list[str]]:
        labels = {}
        for column in self._body.labels:
            cells = [self._rows[at][column] for at in self._body.rows]
            if column < self._body.figures[0] and is_carried(cells):
                for i in range(1, len(cells)):
                    cells[i] = cells[i] or cells[i - 1]
            labels[column] = cells
        return labels

    def _gaps(self) -> Iterator[range]:
        """Yield, for each row of figures, the rows between it and the one before."""
        rows = self._body.rows
        return map(range, [0, *(at + 1 for at in rows)], rows)

    def _headers(self) -> Iterator[Across]:
        """A block may have a header of its own, or only the last rows of one."""
        header, across = self._header.rows, self._header.across
        for gap in self._gaps():
            if gap.start and (own := self._header.rows_among(gap)) and self._body.figures[1:]:
                header = [*header[: -len(own)], *own[-len(header) :]]
                across = self._header.read(header)
                if _keys_in(across) != _keys_in(self._header.across):
                    line = self._grid.rows[own[0]][0]
                    raise self._header.refusal(
                        f"line {line} is neither figures nor a header like the first. Correct it, "
                        "or give each table a file or sheet of its own."
                    )
            yield across

    def _headings(self, lacking: Sequence[str]) -> list[dict[str, str]]:
        """Return what holds for each row by the headings above it, the sheet's name or the titles."""
        found: list[dict[str, str]] = []
        state, age = {"heading": ""}, self._body.keys.get("age")
        for at, gap in zip(self._body.rows, self._gaps(), strict=True):
            for row in (self._rows[each] for each in gap):
                text = " ".join(filter(None, row))
                if values := _in_heading(text, lacking):
                    state = state | values
                elif n_filled(row) == 1:
                    state = state | {"heading": text}
                    # A block's own title may name its year or sex among other words.
                    if not mentions(text, "publication") and self._has_blocks:
                        state |= {k: v for k in lacking if (v := in_titles(k, [text]))}
            # A heading may stand among the ages, with its total beside it.
            label = "" if age is None else self._rows[at][age]
            values = None if is_total(label) else _in_heading(label, lacking)
            state = state | (values or {})
            found.append(state | {"age": ALL_OF_THEM} if values else state)
        for key in lacking:
            value = None
            if any(key in each for each in found):
                self.sources[key] = "the headings"
                value = ALL_OF_THEM if key == "sex" else None
            elif key != "age":
                in_name = values_in(self._grid.sheet, [key]) or {}
                named = in_name.get(key) or in_titles(key, [self._grid.sheet])
                if value := named or in_titles(key, self.titles):
                    self.sources[key] = "the sheet's name" if named else "the title"
            if value:
                found = [{key: value} | each for each in found]
        return found

    @cached_property
    def _has_blocks(self) -> bool:
        return any(gap.start and self._header.rows_among(gap) for gap in self._gaps() if gap)

    def _require_all(self, given: Sequence[str]) -> None:
        remedy = f"name its column in prevdb.toml:\n  [{self._name}.columns]\n  "
        if lacking := [key for key in KEYS if key not in {*self.sources, *given}]:
            found = f" It takes {describe(self.sources)}." if self.sources else ""
            raise self._header.refusal(
                f"prevdb finds no {' and no '.join(PLURALS[key] for key in lacking)} in the "
                f"columns, headers or titles.{found} Export the table by {lacking[0]}, or "
                f'{remedy}{lacking[0]} = "its header"{fixed_hint(self._name, lacking)}'
            )
        first = next(iter(self._measures))
        if not self._header.across:
            raise self._header.refusal(
                f"no column is known to hold the {first}. To say which, {remedy}"
                f'{first} = "its header"'
            )
        if self.measure is None:
            raise self._header.refusal(
                f"it does not say whether its figures are {' or '.join(self._measures)}. Say "
                f'which in prevdb.toml:\n  [{self._name}.columns]\n  {first} = "*"'
            )

    def _refuse_second_labels(self) -> None:
        """Tables side by side are read by the first one's labels, so theirs must be the same."""
        body = self._body
        for key, column in body.keys.items():
            for other in {*body.labels, *body.figures} - {column}:
                if any(
                    self._rows[at][other] == body.labels[column] for at in self._header.rows[-1:]
                ):
                    raise self._header.refusal(
                        f"columns {column + 1} and {other + 1} are both called "
                        f"{body.labels[column]!r}, and differ. Keep one column for {key}."
                    )


def _column(header: str) -> str:
    return header if re.fullmatch(r"column \d+", header) else f"column {header!r}"


def _keys_in(across: Across) -> set[str]:
    return {key for own in across.values() for key in own if key in KEYS}


def _in_heading(text: str, lacking: Sequence[str]) -> dict[str, str] | None:
    """Read 'Males', '2019', 'Males 2019' or 'Sex: Males'."""
    name, _, rest = text.replace(":", " ").partition(" ")
    for size in range(len(lacking), 0, -1):
        for keys in combinations(lacking, size):
            if values := values_in(rest if is_usual_header(name, keys[0]) else text, keys):
                return values
    return None
