"""Reads the rows above the figures of a table laid out for people: what each column holds."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from prevdb._errors import InputError, SettingNeededError
from prevdb._inputs.figures.body import Body, Cells
from prevdb._inputs.figures.grids import Grid
from prevdb._inputs.figures.headings import (
    KEYS,
    is_definite,
    is_total,
    is_usual_header,
    mentions,
    values_across,
    values_in,
)
from prevdb._inputs.readers.layout import n_filled
from prevdb._inputs.values.text import header_key

# For each column of figures, what the header says of it: keys, and other labels by their name.
Across = dict[int, dict[str, str]]
_MOST_SHOWN = 12


class Header:
    """`rows` and `across` are those of the first header. A later block's goes through `read`.

    Reading finds the `measure`, the lines that are the `sources` of keys, and the `unread` columns.
    """

    def __init__(
        self, name: str, grid: Grid, body: Body, measures: Mapping[str, str | None]
    ) -> None:
        self._name, self._grid, self._body, self._measures = name, grid, body, measures
        self._cells = [cells for _, cells in grid.rows]
        self.sources: dict[str, str] = {}
        self.unread: dict[str, None] = {}
        self.measure = next(iter(measures)) if len(measures) == 1 else None
        self.rows = self.rows_among(range(body.rows[0]))
        self.row_names = [self._row_name(i, at) for i, at in enumerate(self.rows)]
        self.across = self.read(self.rows)

    def rows_among(self, gap: range) -> list[int]:
        """A row of one cell is a heading, unless it names the only column of figures."""
        figures = self._body.figures
        return [
            at
            for at in gap
            if any(self._cells[at][column] for column in self._span())
            and (n_filled(self._cells[at]) > 1 or len(figures) == 1)
            and not (
                n_filled(self._cells[at]) < 3 and mentions(" ".join(self._cells[at]), "publication")
            )
        ]

    def _span(self) -> range:
        return range(self._body.figures[0], self._body.figures[-1] + 1)

    def _row_name(self, index: int, at: int) -> str:
        first = self._cells[at][0]
        is_own = first and self._body.figures[0] and first not in self._body.labels.values()
        return first if is_own and first not in KEYS else f"header row {index + 1}"

    def _merged(self, header: Sequence[int]) -> list[dict[int, str]]:
        """A cell reaches over the blanks to its right, until a row above it has a new one."""
        merged, starts = [], set[int]()
        for at in header:
            row, cells = self._cells[at], {}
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

    def read(self, header: Sequence[int]) -> Across:
        merged = self._merged(header)
        columns = self._of_the_measure(merged)
        across: Across = {column: {} for column in columns}
        lacking = [key for key in KEYS if key not in self._body.keys]
        for row, (name, at, cells) in enumerate(zip(self.row_names, header, merged, strict=False)):
            keys = _keys_of([cells[column] for column in columns], lacking)
            if "sex" in lacking and not keys and is_usual_header(self._cells[at][0], "sex"):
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
                    raise self.refusal(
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
                raise self.refusal(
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

    def refusal(self, problem: str) -> InputError:
        first = self._body.rows[0]
        return refusal(self._grid, problem, [*(self.rows or range(first))[-4:], first])


def refusal(grid: Grid, problem: str, rows: Sequence[int]) -> InputError:
    lines = [
        f"  line {line}: {' | '.join(cell[:40] for cell in cells[:_MOST_SHOWN])}"
        + " …" * (len(cells) > _MOST_SHOWN)
        for line, cells in (grid.rows[at] for at in rows)
    ]
    return SettingNeededError("\n".join([f"{grid.label}: {problem}\nIt was read as:", *lines]))


def _names_a_table(cell: str) -> bool:
    return is_definite("sex", cell) or is_definite("year", cell)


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
