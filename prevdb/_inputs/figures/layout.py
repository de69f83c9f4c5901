"""Finds the columns of a table of figures, and gives a wide table one row per figure."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from prevdb._database.quoting import literal
from prevdb._errors import InputError
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table
from prevdb._inputs.staging.columns import Input, open_input
from prevdb._inputs.values.ages import age_class
from prevdb._inputs.values.codes import meaning_of_word
from prevdb._inputs.values.text import header_key
from prevdb._resources import built_in
from prevdb._settings.model import Statistics

KEYS = ("year", "sex", "age")
# In [columns], this stands for all the columns that a wide table spreads its figures over.
SPREAD = "*"
_YEAR = re.compile(r"(?:[xy]|year)?[ _]?((?:18|19|20|21)\d\d)(?:\.0| ?\*+| ?\([a-z]+\))?", re.I)
_MEASURE_WORD = re.compile(r"^pop(?:ulation)?(?![a-z])[ _.]*|[ _.]+pop(?:ulation)?$", re.I)

# For each spread column's position, its value of each key that the headers hold.
Spread = dict[int, dict[str, str]]


def open_figures(
    reading: Reading,
    name: str,
    source: Statistics,
    measures: Sequence[str],
    labels: Sequence[str],
) -> Input:
    """Open the input in long form, with year, sex, age and at least one of the measures."""
    starred = [column for column in measures if source.columns.get(column) == SPREAD]
    named = {column: own for column, own in source.columns.items() if column not in starred}
    opened = open_input(
        reading, name, source.model_copy(update={"columns": named}), [*KEYS, *measures, *labels]
    )
    is_plain = len(measures) == 1 or opened.format == "hmd"
    measure = next(iter(starred), measures[0] if is_plain else None)
    tables, positions = [], []
    for table, own in zip(opened.tables, opened.positions, strict=True):
        found = _with_usual_headers(table, own, [key for key in KEYS if key not in named])
        spread = {} if any(each in found for each in measures) else _spread(table, found)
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
        alone = replace(opened, tables=[tables[-1]], positions=[found])
        for key in KEYS:
            alone.require(key)
        alone.require(*measures)
        if differing := sorted(set(found) ^ set(positions[0])):
            raise InputError(
                f"Only one of {tables[0].file} and {table.file} has {', '.join(differing)}. "
                f"Give all the files of [{name}] the same columns."
            )
    return replace(opened, tables=tables, positions=positions)


def with_columns(opened: Input, headers: Mapping[str, str], setting: str) -> Input:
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
        usual = {header_key(word) for word in built_in("data/words")["headers"].get(column, [])}
        matches = [
            position
            for position, header in enumerate(table.headers)
            if header_key(header) in usual and position not in found.values()
        ]
        if column not in found and len(matches) == 1:
            found[column] = matches[0]
    return found


def _year_in(header: str) -> str | None:
    match = _YEAR.fullmatch(header)
    return match[1] if match else None


_READERS: dict[str, Callable[[str], str | None]] = {
    "year": _year_in,
    "sex": lambda header: header if header and meaning_of_word("sex", header) else None,
    "age": lambda header: next(
        (text for text in (header, header.lstrip("X")) if age_class(text)), None
    ),
}


def _spread(table: Table, found: Mapping[str, int]) -> Spread:
    lacking = [key for key in KEYS if key not in found]
    spread = {}
    for position, header in enumerate(table.headers):
        if lacking and position not in found.values() and len(header) < 100:
            values = _values_in(_MEASURE_WORD.sub("", header.strip()), lacking)
            if values:
                spread[position] = {key: values[key] for key in lacking}
    is_only_total = all(
        meaning_of_word("label", table.headers[position]) == "total" for position in spread
    )
    return {} if is_only_total else spread


def _values_in(header: str, keys: Sequence[str]) -> dict[str, str] | None:
    """Read a header such as 2019, Female or 'Males 0-4' as a value of each of the keys."""
    if len(keys) == 1:
        value = _READERS[keys[0]](header)
        return None if value is None else {keys[0]: value}
    for gap in re.finditer(r"[ _.,:/]+|(?<=[A-Za-z])(?=\d)", header):
        for key in keys:
            value = _READERS[key](header[: gap.start()])
            rest = value and _values_in(header[gap.end() :], [k for k in keys if k != key])
            if value and rest:
                return {key: value, **rest}
    return None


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
