"""Gives a table the columns that its source leaves out, from the setting `fixed`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

from prevdb._database.quoting import literal
from prevdb._errors import SettingNeededError
from prevdb._inputs.readers.table import Table

EVERY = "*"
_MOST_SHOWN = 12
_OFTEN_LEFT_OUT = {
    "sex": '"female"  # or by file or sheet: { "women.csv" = "female", "men.csv" = "male" }',
    "year": '2020  # or from the name of each file or sheet: { "pop_*.csv" = "*" }',
    "diagnosis_year": '2020  # or from the name of each file or sheet: { "cases_*.csv" = "*" }',
    "region": '"north"  # or from the name of each file or sheet: { "*.csv" = "*" }',
    "site": '"C50"',
}


def fixed_hint(name: str, missing: Sequence[str]) -> str:
    """Suggest `fixed` for the first of the missing columns that files often leave out."""
    for column in missing:
        if column in _OFTEN_LEFT_OUT:
            return (
                "\nIf all its rows have the same, give the value instead:\n"
                f"  [{name}.fixed]\n  {column} = {_OFTEN_LEFT_OUT[column]}"
            )
    return ""


def fixed_header(column: str) -> str:
    return f"{column} (fixed)"


def with_fixed_values(
    name: str, fixed: Mapping[str, Mapping[str, str]], tables: Sequence[tuple[str, Table]]
) -> list[Table]:
    """`tables` come with the path of their file, as the project's folder sees it."""
    result = []
    values = fixed_values(name, fixed, [(file, table.sheet) for file, table in tables])
    for (_, table), own in zip(tables, values, strict=True):
        for column, value in own.items():
            table = table.with_column(fixed_header(column), literal(value))
        result.append(table)
    return result


def fixed_values(
    name: str, fixed: Mapping[str, Mapping[str, str]], places: Sequence[tuple[str, str | None]]
) -> list[dict[str, str]]:
    """Return the values of each file, or sheet of a file."""
    result: list[dict[str, str]] = [{} for _ in places]
    labels = [f"{file}, sheet {sheet!r}" if sheet else file for file, sheet in places]
    for column, by_name in fixed.items():
        setting, used = f"prevdb.toml: [{name}.fixed] {column}", set[str]()
        for own, label, place in zip(result, labels, places, strict=True):
            found = dict(_matches(by_name, *place))
            if len(set(found.values())) > 1:
                raise SettingNeededError(
                    f"{setting}: {' and '.join(map(repr, found))} give {label} different values. "
                    "Write names that match it once."
                )
            used |= set(found)
            if found:
                own[column] = next(iter(found.values()))
        if unused := [pattern for pattern in by_name if pattern not in used]:
            raise SettingNeededError(
                f"{setting}: no file or sheet is called {unused[0]!r}. The name goes on the left and "
                f"the value on the right. Those read are: {'; '.join(labels[:_MOST_SHOWN])}."
            )
    return result


def _matches(by_name: Mapping[str, str], file: str, sheet: str | None) -> Iterator[tuple[str, str]]:
    """A * in a name matches anything, and the value * is what the name's first one matched."""
    path = PurePath(file)
    names = [path.name, path.as_posix()]
    if sheet:
        names = [sheet.strip(), *names, *(f"{each}/{sheet.strip()}" for each in names)]
    for pattern, value in by_name.items():
        expression = "(.*)".join(map(re.escape, pattern.strip().split(EVERY)))
        for each in names:
            if match := re.fullmatch(expression, each, re.IGNORECASE):
                yield pattern, match[1] if value == EVERY and match.groups() else value
                break
