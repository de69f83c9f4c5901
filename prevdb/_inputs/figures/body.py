"""Finds the body of a table laid out for people: its rows of figures and its columns of labels."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from prevdb._inputs.figures.grids import NO_FIGURE_MARKS, is_figure
from prevdb._inputs.figures.headings import KEYS, is_definite, is_total, is_usual_header, mentions
from prevdb._inputs.readers.layout import PROSE, n_filled
from prevdb._inputs.values.periods import period
from prevdb._inputs.values.text import header_key, whole_number

Cells = Sequence[str]
_FEWEST_BARE_AGES = 4
_LEAST_BLANK_IF_CARRIED = 0.4


class Body(NamedTuple):
    """All are positions in the grid. `keys` says which of the `labels` holds year, sex or age."""

    rows: list[int]
    keys: dict[str, int]
    labels: dict[int, str]
    figures: list[int]


def find_body(rows: Sequence[Cells], named: Mapping[str, str]) -> Body | None:
    """`named` are the headers that the settings give for columns of labels."""
    data = _rows_of_figures(rows)
    if not data:
        return None
    above = rows[: data[0]]
    columns = list(zip(*(rows[at] for at in data), strict=True))
    headers = [
        [row[at] for row in reversed(above) if row[at] and n_filled(row) > 1]
        for at in range(len(columns))
    ]
    keys: dict[str, int] = {}
    for key in ("age", "sex", "year"):
        free = [at for at in range(len(columns)) if at not in keys.values() and any(columns[at])]
        if key in named:
            found = [at for at in free if _is_called(headers[at], named[key])]
        else:
            ages = columns[keys["age"]] if "age" in keys else ()
            merits = {at: _merit(key, columns[at], headers[at], ages) for at in free}
            found = sorted(filter(merits.__getitem__, free), key=lambda at: -merits[at])
        if found:
            keys[key] = found[0]
    labels, figures = {}, []
    for at, cells in enumerate(columns):
        filled = [cell for cell in cells if cell]
        if at not in keys.values() and cells in (columns[own] for own in keys.values()):
            continue  # tables side by side each repeat the labels
        is_named = any(_is_called(headers[at], header) for header in named.values())
        is_text = sum(map(is_figure, filled)) < len(filled) / 2
        if filled and (at <= max(keys.values(), default=-1) or is_text or is_named):
            labels[at] = _name(headers[at], named) or f"column {at + 1}"
        elif filled:
            figures.append(at)
    if not figures:
        return None
    if "age" in keys:
        data = _with_every_age(rows, data, keys["age"], figures)
    return Body(data, keys, labels, figures)


def is_carried(cells: Cells) -> bool:
    """Tell a column whose labels are given once and hold for the blank cells below."""
    return (
        bool(cells and cells[0])
        and cells.count("") >= _LEAST_BLANK_IF_CARRIED * len(cells)
        and not any(a and a == b for a, b in pairwise(cells))
    )


def _is_called(headers: Cells, name: str) -> bool:
    return header_key(name) in map(header_key, headers)


def _name(headers: Cells, named: Mapping[str, str]) -> str:
    own = [header for header in headers if _is_called(list(named.values()), header)]
    own += [header for header in headers[:2] if any(is_usual_header(header, k) for k in KEYS)]
    return next(iter([*own, *headers]), "")


def _rows_of_figures(rows: Sequence[Cells]) -> list[int]:
    data: list[int] = []
    has_header = False
    for at, row in enumerate(rows):
        filled = [cell for cell in row if cell]
        if any(map(is_figure, filled[1:])) and not _is_header(filled, has_header=has_header):
            data.append(at)
        has_header = has_header or len(filled) > 1
    usual = median(n_filled(rows[at]) for at in data) if data else 0
    while data[1:] and data[1] > data[0] + 1 and _is_about_table(rows[data[0]], usual):
        del data[0]
    return data


def _is_about_table(row: Cells, usual_width: float) -> bool:
    """Tell a row above the header that holds the table's number, or every series' length."""
    is_labelled = any(is_definite(key, cell) for key in ("sex", "age") for cell in row[:1])
    if is_labelled or is_total(row[0]) or is_definite("year", row[0]):
        return False
    return n_filled(row) < usual_width or (len(row) > 3 and len(set(row[1:])) == 1)


def _is_header(filled: Cells, *, has_header: bool) -> bool:
    """Tell a row whose numbers are years or ages."""
    numbers = [cell for cell in filled if is_figure(cell) and cell not in NO_FIGURE_MARKS]
    if _are_ages(numbers):
        return True
    if not numbers or not all(map(period, numbers)):
        return False
    n_ages = sum(is_definite("age", cell) for cell in filled)
    return n_ages != 1 and not (has_header and any(map(is_total, filled[:1])))


def _are_ages(cells: Cells) -> bool:
    """Tell bare numbers that rise from 0 in steps of 1 or 5."""
    if len(cells) < _FEWEST_BARE_AGES or whole_number(cells[0]) != "0":
        return False
    first = [whole_number(cell) for cell in cells[1:_FEWEST_BARE_AGES]]
    return first in (["1", "2", "3"], ["5", "10", "15"], ["1", "5", "10"])


def _merit(key: str, cells: Cells, headers: Cells, ages: Cells) -> int:
    """Return 0 for a column that does not hold the key. A usual header counts for most."""
    labels = [cell for cell in dict.fromkeys(cells) if cell and not is_total(cell)]
    own = [cell for cell in labels if is_definite(key, cell)]
    is_headed = any(is_usual_header(header, key) for header in headers[:2])
    # The name of what runs across stands above its labels, as "Sex" does above "Male".
    is_across = any(is_definite(key, header) or is_total(header) for header in headers[:1])
    if is_headed and not is_across and (own or all(map(is_figure, labels))):
        return 3
    if not own or len(own) < len(labels) / 2:
        return 0
    is_worded = not all(map(whole_number, own))
    if key == "age":
        bare = sorted(filter(whole_number, own), key=lambda cell: int(whole_number(cell) or 0))
        is_run = _are_ages(bare) and _are_ages([cell for cell in own if cell in bare])
        return 2 if len(bare) <= len(own) / 2 else int(is_run)
    if key == "sex":
        return 1
    # Years of birth go with the ages, and numbers of people or of places are no run.
    if any(mentions(header, "birth") for header in headers[:2]):
        return 0
    pairs = {pair for pair in zip(cells, ages, strict=False) if pair[0]}
    if len(own) > 2 and len(pairs) == len({age for _, age in pairs}):
        return 0
    years = sorted(found.year for found in map(period, own) if found)
    is_run = {b - a for a, b in pairwise(years)} in ({1}, {5})
    is_unheaded = not headers and len(own) <= len(cells) / 2
    return 2 if is_worded else int(is_run or is_unheaded)


def _with_every_age(
    rows: Sequence[Cells], data: list[int], age: int, figures: list[int]
) -> list[int]:
    """An age whose figures are blank or spoilt is data still, unlike a numbered footnote."""
    found, has_bare_ages = set(data), any(rows[at][age].isdecimal() for at in data)
    for at in set(range(data[0], len(rows))) - found:
        is_note = any(PROSE.search(rows[at][column]) for column in figures)
        is_note = is_note or (rows[at][age].isdecimal() and not has_bare_ages)
        if is_definite("age", rows[at][age]) and not is_note:
            found.add(at)
    return sorted(found)
