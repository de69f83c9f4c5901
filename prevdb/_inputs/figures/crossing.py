"""Gives each figure of a table laid out for people its year, sex and age.

Each is taken from the first of these that has it: a column of labels, a row of the header, the
headings between blocks of rows, the sheet's name, the titles.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations

from prevdb._errors import InputError, SettingNeededError
from prevdb._inputs.figures.body import Body, Cells, is_carried
from prevdb._inputs.figures.grids import Grid
from prevdb._inputs.figures.headings import (
    ALL_OF_THEM,
    KEYS,
    PLURALS,
    describe,
    in_titles,
    is_definite,
    is_total,
    is_usual_header,
    mentions,
    values_across,
    values_in,
)
from prevdb._inputs.readers.fixed_values import fixed_hint
from prevdb._inputs.readers.layout import n_filled
from prevdb._inputs.readers.spool import Record
from prevdb._inputs.values.periods import turn_of_year_in
from prevdb._inputs.values.text import header_key

# For each column of figures, what the header says of it: keys, and other labels by their name.
Across = dict[int, dict[str, str]]
_MOST_SHOWN = 12


class Crossing:
    """`measures` gives the header that the settings name for each, or None; best first."""

    def __init__(
        self, name: str, grid: Grid, body: Body, measures: Mapping[str, str | None]
    ) -> None:
        self._name, self._grid, self._body, self._measures = name, grid, body, measures
        self._rows = [cells for _, cells in grid.rows]
        self.sources = {key: _column(body.labels[at]) for key, at in body.keys.items()}
        self.unread: dict[str, None] = {}
        self.measure = next(iter(measures)) if len(measures) == 1 else None
        self._header = self._header_rows(range(body.rows[0]))
        self._row_names = [self._row_name(i, at) for i, at in enumerate(self._header)]
        self._across = self._read_header(self._header)
        titles = [" ".join(filter(None, row)) for row in self._rows[: body.rows[0]]]
        self.titles = [title for title in titles if not mentions(title, "publication")]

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
                cells = [own.get(name, "") for name in self._row_names]
                cells += [year, sex, age, self._rows[at][column]]
                records.append((self._grid.rows[at][0], None, start + cells))
        headers = [*(body.labels[at] for at in others), "heading", "sheet", *self._row_names]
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

    def _header_rows(self, gap: range) -> list[int]:
        """A row of one cell is a heading, unless it names the only column of figures."""
        figures = self._body.figures
        return [
            at
            for at in gap
            if any(self._rows[at][column] for column in self._span())
            and (n_filled(self._rows[at]) > 1 or len(figures) == 1)
            and not (
                n_filled(self._rows[at]) < 3 and mentions(" ".join(self._rows[at]), "publication")
            )
        ]

    def _span(self) -> range:
        return range(self._body.figures[0], self._body.figures[-1] + 1)

    def _row_name(self, index: int, at: int) -> str:
        first = self._rows[at][0]
        is_own = first and self._body.figures[0] and first not in self._body.labels.values()
        return first if is_own and first not in KEYS else f"header row {index + 1}"

    def _merged(self, header: Sequence[int]) -> list[dict[int, str]]:
        """A cell reaches over the blanks to its right, until a row above it has a new one."""
        merged, starts = [], set[int]()
        for at in header:
            row, cells = self._rows[at], {}
            # The first of tables side by side has its heading above its labels.
            before = [cell for cell in row[: self._body.figures[0]] if _names_a_table(cell)]
            last = before[-1] if before else ""
            is_alone = sum(bool(row[column]) for column in self._span()) == 1
            for column in self._span():
                last = row[column] or ("" if column in starts and not is_alone else last)
                cells[column] = last
            starts |= {column for column in self._span() if row[column]}
            merged.append({column: cells[column] for column in self._body.figures})
        return merged

    def _read_header(self, header: Sequence[int]) -> Across:
        merged = self._merged(header)
        columns = self._of_the_measure(merged)
        across: Across = {column: {} for column in columns}
        lacking = [key for key in KEYS if key not in self._body.keys]
        for row, (name, at, cells) in enumerate(zip(self._row_names, header, merged, strict=False)):
            keys = _keys_of([cells[column] for column in columns], lacking)
            if "sex" in lacking and not keys and is_usual_header(self._rows[at][0], "sex"):
                keys = ["sex"] if all(values_in(cell, ["sex"]) for cell in cells.values()) else []
            for key in keys:
                lacking.remove(key)
                self.sources.setdefault(key, f"line {self._grid.rows[at][0]}")
            for column in list(across):
                values = values_across(cells[column], keys) if keys else {name: cells[column]}
                if values is not None:
                    across[column] |= values
                elif cells[column] or self._may_be_left(merged, row, column):
                    del across[column]
                else:
                    raise self._refusal(
                        f"column {column + 1} has figures, but no {keys[0]} stands above it. "
                        "Put a label over the first of its columns."
                    )
        if not any(key in own for own in across.values() for key in KEYS):
            across = {column: across[column] for column in self._holding_people(merged, across)}
        for column in sorted(set(self._body.figures) - set(across)):
            self.unread[" ".join(filter(None, (cells[column] for cells in merged)))] = None
        return across

    def _may_be_left(self, merged: Sequence[dict[int, str]], row: int, column: int) -> bool:
        """A column with a blank in a row of keys must be a total, or headed as no other is."""
        labelled = [at for at, cell in merged[row].items() if cell]
        return any(
            is_total(cells[column])
            or not (
                cells[column] in ("", *(cells[at] for at in labelled))
                or any(is_definite(key, cells[column]) for key in KEYS)
            )
            for cells in merged
        )

    def _of_the_measure(self, merged: Sequence[dict[int, str]]) -> list[int]:
        for measure, header in self._measures.items():
            if header == "*":
                self.measure = measure
                break
            columns = [
                column
                for column in self._body.figures
                for cell in (cells[column] for cells in merged)
                if (header and header_key(cell) == header_key(header))
                or (not header and self._name == "life_table" and is_usual_header(cell, measure))
            ]
            if columns:
                self.measure = measure
                return list(dict.fromkeys(columns))
            if header:
                raise self._refusal(
                    f"there is no column {header!r}, which [{self._name}.columns] names for "
                    f"{measure}. Correct prevdb.toml."
                )
        return self._body.figures

    def _holding_people(self, merged: Sequence[dict[int, str]], columns: Across) -> list[int]:
        """Several columns of which none is named for people may be places, for `keep` to pick."""
        if self._name == "life_table" or any(self._measures.values()):
            return list(columns)
        texts = {at: " ".join(cells[at] for cells in merged).strip() for at in columns}
        named = [
            at
            for at, text in texts.items()
            if is_usual_header(text, "population") or mentions(text, "people")
        ]
        return named or [
            at for at, own in texts.items() if len(texts) > 1 or not own or is_total(own)
        ]

    def _gaps(self) -> Iterator[range]:
        """Yield, for each row of figures, the rows between it and the one before."""
        rows = self._body.rows
        return map(range, [0, *(at + 1 for at in rows)], rows)

    def _headers(self) -> Iterator[Across]:
        """A block may have a header of its own, or only the last rows of one."""
        header, across = self._header, self._across
        for gap in self._gaps():
            if gap.start and (own := self._header_rows(gap)) and self._body.figures[1:]:
                header = [*header[: -len(own)], *own[-len(header) :]]
                across = self._read_header(header)
                if _keys_in(across) != _keys_in(self._across):
                    line = self._grid.rows[own[0]][0]
                    raise self._refusal(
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
        return any(gap.start and self._header_rows(gap) for gap in self._gaps() if gap)

    def _require_all(self, given: Sequence[str]) -> None:
        remedy = f"name its column in prevdb.toml:\n  [{self._name}.columns]\n  "
        if lacking := [key for key in KEYS if key not in {*self.sources, *given}]:
            found = f" It takes {describe(self.sources)}." if self.sources else ""
            raise self._refusal(
                f"prevdb finds no {' and no '.join(PLURALS[key] for key in lacking)} in the "
                f"columns, headers or titles.{found} Export the table by {lacking[0]}, or "
                f'{remedy}{lacking[0]} = "its header"{fixed_hint(self._name, lacking)}'
            )
        first = next(iter(self._measures))
        if not self._across:
            raise self._refusal(
                f"no column is known to hold the {first}. To say which, {remedy}"
                f'{first} = "its header"'
            )
        if self.measure is None:
            raise self._refusal(
                f"it does not say whether its figures are {' or '.join(self._measures)}. Say "
                f'which in prevdb.toml:\n  [{self._name}.columns]\n  {first} = "*"'
            )

    def _refuse_second_labels(self) -> None:
        """Tables side by side are read by the first one's labels, so theirs must be the same."""
        body = self._body
        for key, column in body.keys.items():
            for other in {*body.labels, *body.figures} - {column}:
                if any(self._rows[at][other] == body.labels[column] for at in self._header[-1:]):
                    raise self._refusal(
                        f"columns {column + 1} and {other + 1} are both called "
                        f"{body.labels[column]!r}, and differ. Keep one column for {key}."
                    )

    def _refusal(self, problem: str) -> InputError:
        first = self._body.rows[0]
        return refusal(self._grid, problem, [*(self._header or range(first))[-4:], first])


def refusal(grid: Grid, problem: str, rows: Sequence[int]) -> InputError:
    lines = [
        f"  line {line}: {' | '.join(cell[:40] for cell in cells[:_MOST_SHOWN])}"
        + " …" * (len(cells) > _MOST_SHOWN)
        for line, cells in (grid.rows[at] for at in rows)
    ]
    return SettingNeededError("\n".join([f"{grid.label}: {problem}\nIt was read as:", *lines]))


def _column(header: str) -> str:
    return header if re.fullmatch(r"column \d+", header) else f"column {header!r}"


def _names_a_table(cell: str) -> bool:
    return is_definite("sex", cell) or is_definite("year", cell)


def _keys_in(across: Across) -> set[str]:
    return {key for own in across.values() for key in own if key in KEYS}


def _keys_of(cells: Cells, lacking: Sequence[str]) -> list[str]:
    """Return the keys that most cells of a header row give."""
    best, most = [], 0
    for size in range(len(lacking), 0, -1):
        for keys in map(list, combinations(lacking, size)):
            read = [values for cell in set(cells) if (values := values_across(cell, keys))]
            is_sure = all(any(is_definite(key, own[key]) for own in read) for key in keys)
            if is_sure and len(read) > most:
                best, most = keys, len(read)
    return best


def _in_heading(text: str, lacking: Sequence[str]) -> dict[str, str] | None:
    """Read 'Males', '2019', 'Males 2019' or 'Sex: Males'."""
    name, _, rest = text.replace(":", " ").partition(" ")
    for size in range(len(lacking), 0, -1):
        for keys in combinations(lacking, size):
            if values := values_in(rest if is_usual_header(name, keys[0]) else text, keys):
                return values
    return None
