"""Opens tables that are laid out for people: with stacked headers, blocks, or a sheet per year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from prevdb._database.quoting import literal
from prevdb._inputs.figures.body import find_body
from prevdb._inputs.figures.crossing import Crossing
from prevdb._inputs.figures.grids import Grid
from prevdb._inputs.figures.header import refusal
from prevdb._inputs.figures.headings import KEYS, mentions
from prevdb._inputs.readers.fixed_values import fixed_header, fixed_values
from prevdb._inputs.readers.presets import PLAIN
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.spool import spool
from prevdb._inputs.staging.columns import Input, match_columns
from prevdb._settings.model import Statistics

_ROWS_SHOWN = 8
# A sheet of notes may have this many rows with a number.
_NOTE_ROWS = 5


class Understood(NamedTuple):
    """Where a table has each of the keys, and the headers of the columns that are not read."""

    file: str
    sources: Mapping[str, str]
    unread: Sequence[str]


@dataclass(frozen=True)
class LaidOut(Input):
    """An input in long form, with a note for each table."""

    notes: Sequence[Understood] = ()
    is_in_thousands: bool = False
    is_plain: bool = True  # with one row of headers


def open_laid_out(
    reading: Reading,
    name: str,
    source: Statistics,
    grids: Sequence[Grid],
    measures: Sequence[str],
    labels: Sequence[str],
) -> LaidOut:
    named = {key: own for key, own in source.columns.items() if own and key not in measures}
    wanted: dict[str, str | None] = {m: own for m in measures if (own := source.columns.get(m))}
    wanted = wanted or {measure: None for measure in measures if measure not in source.columns}
    crossings = _tables_among(reading, name, grids, named, wanted)
    tables, ends = [], []
    fixed = fixed_values(name, source.fixed, [(grid.file, grid.sheet) for grid, _ in crossings])
    for (grid, crossing), given in zip(crossings, fixed, strict=True):
        for key in sorted(given.keys() & {*crossing.sources, *measures}):
            problem = f"it has its own {key}, and [{name}.fixed] gives it another. Remove that."
            raise refusal(grid, problem, range(min(len(grid.rows), _ROWS_SHOWN)))
        headers, records = crossing.long_form(list(given))
        table = replace(spool(reading, grid.label, headers, records), decimal=grid.decimal)
        last = [*KEYS, crossing.measure or ""]
        ends.append({key: len(headers) - len(last) + i for i, key in enumerate(last)})
        for key, value in given.items():
            if key in KEYS:
                table = table.with_texts({ends[-1][key]: literal(value)})
                crossing.sources[key] = f"[{name}.fixed]"
            else:
                table = table.with_column(fixed_header(key), literal(value))
        tables.append(table)
        is_in_thousands = _says_thousands(crossing)
        first_grid, first = crossings[0]
        if crossing.measure != first.measure or is_in_thousands != _says_thousands(first):
            problem = f"its measure or unit is not that of {first_grid.label}. Make them alike."
            raise refusal(grid, problem, range(min(len(grid.rows), _ROWS_SHOWN)))
    mapped = {key: own for key, own in source.columns.items() if key in labels}
    opened = match_columns(
        name, source.model_copy(update={"columns": mapped}), tables, labels, PLAIN
    )
    positions = [own | end for own, end in zip(opened.positions, ends, strict=True)]
    notes = [Understood(grid.label, own.sources, list(own.unread)) for grid, own in crossings]
    return LaidOut(
        name,
        source,
        tables,
        positions,
        notes=notes,
        is_in_thousands=is_in_thousands,
        is_plain=False,
    )


def _tables_among(
    reading: Reading,
    name: str,
    grids: Sequence[Grid],
    named: Mapping[str, str],
    measures: Mapping[str, str | None],
) -> list[tuple[Grid, Crossing]]:
    """Of a workbook, the sheets without figures by age are its contents and notes."""
    found, unread = [], []
    for grid in grids:
        rows = [cells for _, cells in grid.rows]
        body = find_body(rows, named)
        is_one_of_many = sum(each.file == grid.file for each in grids) > 1
        by_age = body and Crossing(name, grid, body, {"": None}).has_ages
        if body and (by_age or not is_one_of_many):
            found.append((grid, Crossing(name, grid, body, measures)))
        else:
            unread.append((grid, body))
    for grid, _ in unread:
        if not any(each.file == grid.file for each, _ in found):
            problem = "prevdb finds no figures by age. Give a table by year, sex and age."
            raise refusal(grid, problem, range(min(len(grid.rows), _ROWS_SHOWN)))
    if sheets := [grid.label for grid, body in unread if body and body.rows[_NOTE_ROWS:]]:
        reading.warn(
            "unread_sheets",
            f"Not read, since no ages were found there: {'; '.join(sheets)}. "
            f"Set [{name}] sheet to the sheets to read.",
        )
    return found


def _says_thousands(crossing: Crossing) -> bool:
    return crossing.measure == "population" and any(
        mentions(title, "thousands") and not mentions(title, "per") for title in crossing.titles
    )
