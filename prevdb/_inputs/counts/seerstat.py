"""Opens a SEER*Stat limited-duration prevalence export, and checks its date and duration."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from prevdb._errors import InputError
from prevdb._inputs.loading import Loading
from prevdb._inputs.readers import presets
from prevdb._inputs.readers.files import label_of
from prevdb._inputs.readers.seerstat import open_dictionary, read_export
from prevdb._inputs.readers.seerstat_dictionary import Dictionary, Variable
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.values.text import fold, whole_number
from prevdb._settings.model import Source

# The columns of further grouping variables, such as race, are called this and a number.
FURTHER = "further_"
_VARIABLES = {
    "sex": "sex",
    "age": r"age .*\bprev.*",
    "site": r"(?:primary )?site\b.*|.*\bsite (?:recode|group).*",
    "persons": r"(?:estimated )?(?:prevalence )?count",
    "population": r"population(?: at prev.*)?",
}
_NEEDED = {"sex": "Sex", "age": "Age at Prevalence Date", "persons": "Count"}


def is_export(path: Path) -> bool:
    return path.suffix.lower() == ".dic" or bool(
        presets.companion(presets.presets("cases")["seerstat"], path)
    )


def open_export(loading: Loading, name: str, path: Path) -> Input:
    source = Source(path=[str(path)])
    dictionary = open_dictionary(path, label_of(loading, path), source)
    if fold(dictionary.kind) != "limited duration prevalence":
        raise InputError(
            f"{dictionary.file} describes a {dictionary.kind or 'different'} matrix. Export a "
            "Limited-Duration Prevalence session by sex and age at the prevalence date."
        )
    _check_window(loading, dictionary)
    table, variables = read_export(loading, dictionary, path, source)
    found = _positions(variables)
    for column, usual in _NEEDED.items():
        if column not in found:
            raise InputError(
                f"{dictionary.file} lists no variable {usual}. Add it to the session's table, and "
                "export it again."
            )
    for position, variable in enumerate(variables):
        is_grouping = variable.dimension or variable.labels
        if is_grouping and position not in found.values():
            found[f"{FURTHER}{position}"] = position
    for column in ("sex", "age", "site"):
        if column in found and dictionary.is_numeric and not variables[found[column]].labels:
            raise InputError(
                f"{dictionary.file} has no labels for the codes of "
                f"{variables[found[column]].name}. Export it again with labels."
            )
    if "site" not in found:
        loading.warn(
            "counts_without_site",
            f"{dictionary.file} has no site variable, so its counts take the models of the site "
            "all. If the session selected one cancer, give that cancer's models under that name.",
        )
    return Input(name, source, [table], [found])


def _positions(variables: Sequence[Variable]) -> dict[str, int]:
    """The field behind a variable says more than the name that a user gave it."""
    found: dict[str, int] = {}
    titles: list[Callable[[Variable], str]] = [lambda each: each.base, lambda each: each.name]
    for title in titles:
        for position, variable in enumerate(variables):
            for column, pattern in _VARIABLES.items():
                if position not in found.values() and re.fullmatch(pattern, fold(title(variable))):
                    found.setdefault(column, position)
    return found


def _check_window(loading: Loading, dictionary: Dictionary) -> None:
    """The index is only right for the date and the number of years that were counted."""
    registry = loading.settings.registry
    year, duration, month, misspelt_month = (
        dictionary.option(key, "Session Options")
        for key in ("PrevDateYear", "PrevDuration", "PrevDateMonth", "PrevDatMonth")
    )
    month = month or misspelt_month
    if month and (whole_number(month) or fold(month)[:3]) not in ("1", "jan"):
        raise InputError(
            f"{dictionary.file} counts prevalence in month {month}, and prevdb completes it at the "
            "end of a year. Run the session for 1 January, and export it again."
        )
    last_year = int(year) - 1 if year.isdecimal() else registry.last_year
    n_years = registry.last_year - registry.first_year + 1
    first_year = last_year + 1 - int(whole_number(duration) or n_years)
    if (first_year, last_year) != (registry.first_year, registry.last_year):
        raise InputError(
            f"{dictionary.file} counts those diagnosed from {first_year} to {last_year}, but "
            f"prevdb.toml has {registry.first_year} to {registry.last_year}. Set [registry] "
            f"first_year = {first_year} and last_year = {last_year}."
        )
    if not (year.isdecimal() and month and whole_number(duration)):
        loading.warn(
            "counts_window_unstated",
            f"{dictionary.file} does not state its whole date and duration. Its counts are taken "
            f"as {n_years}-year prevalence on 1 January {last_year + 1}: check that they are.",
        )
