"""Stata, SAS and SPSS files, read in chunks by pyreadstat."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from prevdb._errors import InputError, SettingNeededError
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.roles import holds_dates, our_name
from prevdb._inputs.readers.spool import spool_values
from prevdb._inputs.readers.statistical_values import Variable, date_unit
from prevdb._inputs.readers.table import Table
from prevdb._settings.model import Source

_PROGRAMS = {"dta": "Stata", "sav": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}
_VALUES_PER_CHUNK = 4_000_000


def read_statistical(
    reading: Reading,
    kind: str,
    path: Path,
    label: str,
    source: Source,
    expected: Collection[str],
) -> Table:
    program = _PROGRAMS[kind]
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f"{label} is a {program} file. To read those, run this in prevdb's source folder: "
            "pip install '.[stats]'"
        ) from None
    read = partial(
        getattr(pyreadstat, f"read_{kind}"),
        str(path),
        output_format="dict",
        encoding=source.encoding,
        # The library knows only the commonest date formats, and leaves the rest as day counts.
        disable_datetime_conversion=True,
        **({} if kind == "xport" else {"user_missing": True}),
    )
    try:
        _, about = read(metadataonly=True)
        variables = []
        for header in about.column_names:
            name = our_name(header, source, expected) or header
            variable = Variable(
                name=name,
                is_text=about.readstat_variable_types[header] == "string",
                unit=date_unit(program, about.original_variable_types.get(header) or ""),
                needs_format=holds_dates(header, source, expected)
                and not getattr(source, "date_format", None),
                labels=about.variable_value_labels.get(header, {}),
                missing=about.missing_ranges.get(header, []),
                codes=source.codes.get(name, {}),
            )
            variables.append(variable)
        rows = _rows(read, label, about.column_names, variables)
        return spool_values(reading, label, about.column_names, rows, source.decimal)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError):
        raise SettingNeededError(
            f"{label} cannot be read as a {program} file. Save it again or, if its text is in an "
            'old code page, set encoding, such as encoding = "windows-1252".'
        ) from None


def _rows(
    read: Callable[..., Any], label: str, headers: Sequence[str], variables: Sequence[Variable]
) -> Iterator[Sequence[object]]:
    size, offset = _VALUES_PER_CHUNK // max(len(headers), 1), 0
    while headers:
        chunk, _ = read(row_offset=offset, row_limit=size)
        columns = []
        for header, variable in zip(headers, variables, strict=True):
            values = chunk[header]
            distinct = dict.fromkeys(values)
            if bare := next(filter(variable.is_bare_day_count, distinct), None):
                raise SettingNeededError(
                    f"{label}, line {offset + values.index(bare) + 1}, column {header!r}: a number "
                    "without a date format, and programs count days from different years. Give "
                    'the variable a date format, or set [cases] date_format = "sas" or "stata".'
                )
            meanings = {value: variable.meaning(value) for value in distinct}
            columns.append([meanings[value] for value in values])
        yield from zip(*columns, strict=True)
        if len(columns[0]) < size:
            return
        offset += size
