"""Finds the columns of a table of figures, and gives a wide table one row per figure."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from prevdb._database.quoting import literal
from prevdb._errors import InputError, LineTooLongError, SettingNeededError
from prevdb._inputs.figures.body import is_carried
from prevdb._inputs.figures.grids import read_grids
from prevdb._inputs.figures.headings import (
    KEYS,
    is_definite,
    is_usual_header,
    values_across,
)
from prevdb._inputs.figures.laid_out import LaidOut, Understood, open_laid_out
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table
from prevdb._inputs.staging.columns import open_input, require_known_columns
from prevdb._inputs.values.periods import turn_of_year_in
from prevdb._inputs.values.text import header_key
from prevdb._settings.model import Statistics

# In [columns], this stands for all the columns that a wide table spreads its figures over.
SPREAD = "*"
_ROWS_SEEN = 40

# For each spread column's position, its value of each key that the headers hold.
Spread = dict[int, dict[str, str]]


def open_figures(
    reading: Reading,
    name: str,
    source: Statistics,
    measures: Sequence[str],
    labels: Sequence[str],
) -> LaidOut:
    """Open the input in long form, with year, sex, age and at least one of the measures.

    A table with one row of headers is read by the database. Any other is worked out cell by cell.
    """
    require_known_columns(name, source, [*KEYS, *measures, *labels])
    held: list[partial[None]] = []
    quiet = replace(reading, warn=lambda *warning: held.append(partial(reading.warn, *warning)))
    is_table = source.path and source.format in ("auto", "table")
    try:
        opened = _open_plain(quiet, name, source, measures, labels)
    except LineTooLongError:
        raise
    except InputError as failure:
        if not (is_table and (grids := read_grids(reading, name, source))):
            raise
        try:
            return open_laid_out(reading, name, source, grids, measures, labels)
        except InputError as refusal:
            # Where a setting could not help the plain reading, the file itself is at fault.
            raise (refusal if isinstance(failure, SettingNeededError) else failure) from None
    for warn in held:
        warn()
    return opened


def _open_plain(
    reading: Reading, name: str, source: Statistics, measures: Sequence[str], labels: Sequence[str]
) -> LaidOut:
    starred = [column for column in measures if source.columns.get(column) == SPREAD]
    named = {column: own for column, own in source.columns.items() if column not in starred}
    opened = open_input(
        reading, name, source.model_copy(update={"columns": named}), [*KEYS, *measures, *labels]
    )
    is_plain = len(measures) == 1 or opened.format == "hmd"
    measure = next(iter(starred), measures[0] if is_plain else None)
    tables, positions, notes = [], [], []
    for table, own in zip(opened.tables, opened.positions, strict=True):
        found = _with_usual_headers(table, own, [key for key in KEYS if key not in named])
        spread = {} if any(each in found for each in measures) else _spread(table, found)
        is_merged = bool(spread) and "" in table.headers[min(spread) :]
        is_text = opened.format == "table" and source.path
        if is_text and (is_merged or _has_blank_labels(reading, table, found)):
            raise SettingNeededError(
                f"{table.file} leaves labels blank in its first rows. Give it one row of headers, "
                "and every row its labels."
            )
        if spread and measure is None:
            raise InputError(
                f"{table.file} does not say whether its figures are {' or '.join(measures)}. "
                f'Say which in prevdb.toml:\n  [{name}.columns]\n  {measures[0]} = "{SPREAD}"'
            )
        if spread and measure:
            keys = list(next(iter(spread.values())))
            found |= {key: len(table.headers) + i for i, key in enumerate([*keys, measure])}
            tables.append(_lengthened(table, spread, [*keys, measure]))
        else:
            if not any(each in found for each in measures):
                found = _with_usual_headers(table, found, [m for m in measures if m not in named])
            tables.append(table)
        positions.append(found)
        notes.append(_described(table, found, spread))
        alone = replace(opened, tables=[tables[-1]], positions=[found])
        for key in KEYS:
            alone.require(key)
        alone.require(*measures)
        if differing := sorted(set(found) ^ set(positions[0])):
            raise InputError(
                f"Only one of {tables[0].file} and {table.file} has {', '.join(differing)}. "
                f"Give all the files of [{name}] the same columns."
            )
    return LaidOut(name, opened.source, tables, positions, opened.preset, notes=notes)


def _described(table: Table, found: Mapping[str, int], spread: Spread) -> Understood:
    own = {key: table.headers[at] for key, at in found.items() if at < len(table.headers)}
    sources = {key: f"column {own[key]!r}" if key in own else "the header" for key in KEYS}
    read = {*spread, *found.values()}
    unread = [header for at, header in enumerate(table.headers) if at not in read]
    return Understood(table.file, sources, unread)


def _has_blank_labels(reading: Reading, table: Table, found: Mapping[str, int]) -> bool:
    """Tell a header of several rows, or labels that are given once, from the first rows."""
    keys = [found[key] for key in KEYS if key in found]
    if table.types or not keys:
        return False
    columns = ", ".join(f"coalesce(trim(c{at}), '')" for at in range(max(keys) + 1))
    rows = table.peek(reading, columns, f"WHERE fault IS NULL LIMIT {_ROWS_SEEN}")
    is_stacked = bool(rows) and not any(rows[0][at] for at in keys)
    return is_stacked or any(map(is_carried, zip(*rows, strict=True)))


def with_columns(opened: LaidOut, headers: Mapping[str, str], setting: str) -> LaidOut:
    """Add columns that a setting names by the file's header, or by our name for one."""
    positions = []
    for table, own in zip(opened.tables, opened.positions, strict=True):
        known = own | {header_key(header): i for i, header in enumerate(table.headers) if header}
        found = dict(own)
        for column, header in headers.items():
            position = known.get(header_key(header), own.get(header))
            if position is None:
                shown = ", ".join(repr(each[:60]) for each in table.headers[:40] if each)
                raise InputError(
                    f"{table.file} has no column {header!r}, which [{opened.name}] {setting} "
                    f"names. Its columns are {shown}. Correct prevdb.toml."
                )
            found[column] = position
        positions.append(found)
    return replace(opened, positions=positions)


def _with_usual_headers(
    table: Table, own: Mapping[str, int], columns: Sequence[str]
) -> dict[str, int]:
    """A usual header is taken only where no other could be meant."""
    found = dict(own)
    for column in columns:
        matches = [
            position
            for position, header in enumerate(table.headers)
            if is_usual_header(header, column) and position not in found.values()
        ]
        if column not in found and len(matches) == 1:
            found[column] = matches[0]
    return found


def _spread(table: Table, found: Mapping[str, int]) -> Spread:
    lacking = [key for key in KEYS if key not in found]
    spread = {}
    for position, header in enumerate(table.headers):
        if lacking and position not in found.values() and (own := values_across(header, lacking)):
            spread[position] = {key: own[key] for key in lacking}
    is_sure = all(any(is_definite(key, own[key]) for own in spread.values()) for key in lacking)
    # A day in the headers, as in "Males 31 Dec", must be joined to each row's year, cell by cell.
    is_dated = "year" in found and any(turn_of_year_in(table.headers[at]) for at in spread)
    return spread if is_sure and not is_dated else {}


def _lengthened(table: Table, spread: Spread, added: Sequence[str]) -> Table:
    """Append the keys and the measure as columns. The spread columns stay, blank and unnamed."""
    width = len(table.headers)
    columns = [f"NULL::VARCHAR AS c{i}" if i in spread else f"c{i}" for i in range(width)]
    columns += ["line"] * table.has_line + ["fault"] * table.has_fault
    lists = [[literal(values[key]) for values in spread.values()] for key in added[:-1]]
    lists.append([f"c{position}::VARCHAR" for position in spread])
    columns += [f"unnest([{', '.join(own)}]) AS c{width + i}" for i, own in enumerate(lists)]
    is_typed = bool(table.types) and all(table.types[i] != "VARCHAR" for i in spread)
    types = [*table.types, *["VARCHAR"] * len(added)] if table.types else []

    def lines(rows: Sequence[int]) -> list[int]:
        wide_rows = [(row - 1) // len(spread) + 1 for row in rows]
        distinct = sorted(set(wide_rows))
        found = dict(zip(distinct, table.lines(distinct), strict=True))
        return [found[row] for row in wide_rows]

    fallback = table.fallback
    return replace(
        table,
        headers=["" if i in spread else own for i, own in enumerate(table.headers)] + list(added),
        relation=f"(SELECT {', '.join(columns)} FROM {table.relation})",
        types=types,
        decimal="." if is_typed else table.decimal,
        lines=lines,
        fallback=fallback and (lambda: _lengthened(fallback(), spread, added)),
    )
