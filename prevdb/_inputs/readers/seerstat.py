"""Reads a SEER*Stat export through its dictionary, with labels in place of numeric codes."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from prevdb._errors import InputError
from prevdb._inputs.readers.presets import Preset, companion, presets
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.seerstat_dictionary import Dictionary, Variable, parse_dictionary
from prevdb._inputs.readers.spool import Record, spool
from prevdb._inputs.readers.table import Table
from prevdb._inputs.readers.text import open_text
from prevdb._inputs.values.text import header_key, whole_number
from prevdb._settings.model import Source

_YEAR_ORIGIN = 1800
Rows = Iterator[tuple[int, list[str]]]


def read_case_listing(reading: Reading, path: Path, label: str, source: Source) -> Table:
    preset = presets("cases")["seerstat"]
    dictionary = open_dictionary(path, label, source)
    if dictionary.kind.lower() != "case listing":
        raise InputError(
            f"{dictionary.file} describes a {dictionary.kind or 'summary'} matrix, which lacks a "
            "row per case. Export a Case Listing session with Patient ID, Sex, age, Year of "
            "diagnosis, Survival months and Vital status recode."
        )
    table, variables = read_export(reading, dictionary, path, source)
    chosen = set(map(header_key, [*source.columns.values(), *reading.breakdowns]))
    taken = set(map(header_key, table.headers))
    headers = []
    for variable in variables:
        header = variable.name
        if _is_bare_index(variable, dictionary, preset):
            header += " (without labels, so unusable)"
        elif header_key(header) not in chosen and header_key(variable.base) not in taken:
            header = variable.base
            taken.add(header_key(header))
        headers.append(header)
    return replace(table, headers=headers)


def open_dictionary(path: Path, label: str, source: Source) -> Dictionary:
    """Given either file of an export, return its dictionary."""
    beside = companion(presets("cases")["seerstat"], path) or path
    name = str(Path(label).with_name(beside.name))
    with open_text(beside, name, source.encoding) as lines:
        return parse_dictionary(name, lines)


def read_export(
    reading: Reading, dictionary: Dictionary, path: Path, source: Source
) -> tuple[Table, list[Variable]]:
    """Given either file of any kind of matrix, return its data and each column's variable."""
    data = dictionary.data_file(path) if path.name == Path(dictionary.file).name else path
    label = str(Path(dictionary.file).with_name(data.name))
    with open_text(data, label, source.encoding) as lines:
        rows = _rows(label, lines, source.separator or dictionary.separator)
        first = next(rows, None)
        if first is None:
            raise InputError(f"{label} is empty. Export it again.")
        variables, is_header = _variables(reading, dictionary, label, first[1])
        records = _records(dictionary, variables, rows if is_header else chain([first], rows))
        table = spool(reading, label, [variable.name for variable in variables], records)
    return replace(table, decimal="."), variables


def _rows(label: str, lines: Iterable[str], separator: str) -> Rows:
    reader = csv.reader(lines, delimiter=separator, strict=True)
    line = 1
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{label}, line {line}: a quote is unmatched or a field too long. Export it again."
        ) from None


def _variables(
    reading: Reading, dictionary: Dictionary, label: str, first_row: list[str]
) -> tuple[list[Variable], bool]:
    """Return the columns' variables, and whether the first row is a header."""
    listed = dictionary.variables()
    by_key = {header_key(variable.name): variable for variable in listed}
    is_header = sum(header_key(cell) in by_key for cell in first_row) > len(first_row) / 2
    remedy = "Export both files again, together."
    if not is_header:
        if dictionary.has_header or len(first_row) != len(listed):
            raise InputError(
                f"{label} does not match {dictionary.file}, which lists {len(listed)} variables"
                f"{' and a header row' * dictionary.has_header}: its first row has "
                f"{len(first_row)} fields, and not their names. {remedy}"
            )
        return listed, False
    keys = [header_key(cell) for cell in first_row]
    if keys == [header_key(variable.name) for variable in listed]:
        return listed, True
    differing = [cell for cell in first_row if header_key(cell) not in by_key]
    differing += [variable.name for key, variable in by_key.items() if key not in keys]
    stale = (
        f"{dictionary.file} does not match the header of {label}: they differ in "
        f"{', '.join(repr(name[:60]) for name in differing[:10]) or 'order'}."
    )
    if dictionary.is_numeric:
        raise InputError(f"{stale} Its numeric codes cannot be trusted. {remedy}")
    reading.warn("stale_dictionary", f"{stale} The header is used.")
    return [
        by_key.get(key) or Variable(cell, cell, None, False, {})
        for key, cell in zip(keys, first_row, strict=True)
    ], True


def _records(dictionary: Dictionary, variables: Sequence[Variable], rows: Rows) -> Iterator[Record]:
    decoders = [
        (position, decode)
        for position, variable in enumerate(variables)
        if (decode := _decoder(variable, dictionary))
    ]
    missing, width = dictionary.missing, len(variables)
    for line, row in rows:
        if len(row) != width:
            yield line, f"{len(row)} fields, not {width}; export it with quotes", [None] * width
            continue
        fault = None
        values = [None if cell == missing else cell for cell in row]
        for position, decode in decoders:
            if code := values[position]:
                values[position] = decode(code)
                if values[position] is None:
                    fault = f"a code of {variables[position].name} is not in {dictionary.file}"
        yield line, fault, values


def _decoder(variable: Variable, dictionary: Dictionary) -> Callable[[str], str | None] | None:
    if variable.is_unformatted:
        return _full_year if variable.base.startswith("Year of") else None
    if dictionary.is_numeric and variable.labels:
        labels = variable.labels
        return lambda code: labels.get(code) or labels.get(whole_number(code) or "")
    return None


def _full_year(code: str) -> str:
    is_short = code.isdecimal() and len(code) <= 3 and int(code) > 0
    return str(int(code) + _YEAR_ORIGIN) if is_short else code


def _is_bare_index(variable: Variable, dictionary: Dictionary, preset: Preset) -> bool:
    is_bare = variable.is_unformatted or (dictionary.is_numeric and not variable.labels)
    return is_bare and variable.base.startswith(tuple(preset.options["indexed"]))
