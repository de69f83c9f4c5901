"""Writes the first prevdb.toml of a project."""

import os
import re
from collections.abc import Mapping
from itertools import cycle
from pathlib import Path

from prevdb._errors import InputError
from prevdb._init.cases import draft_cases, leave_years_open
from prevdb._init.draft import Draft
from prevdb._init.sources import Survey, survey, trial_settings
from prevdb._inputs.case_fields import COLUMNS
from prevdb._inputs.population import load_population
from prevdb._resources import built_in
from prevdb._settings.file import FILE_NAME
from prevdb._steps.settings import store_settings
from prevdb._storage.trial import trial_workspace

_MOST_STEPS_UP = 2
_RATES = ("rate", "death_probability", "survival_probability")


def start_project(folder: Path, files: Mapping[str, Path]) -> Draft:
    """`files` are by section: cases, and any of cases.patients, population and life_table."""
    target = folder / FILE_NAME
    if os.path.lexists(target):
        raise InputError(f"{target} exists already. Edit it, or move it away to start afresh.")
    draft, seen = Draft(), {}
    for section, file in files.items():
        if not file.exists() and not re.search(r"[*?\[]", str(file)):
            raise InputError(f"There is no file {file}. Nothing was written.")
        draft.set(section, "path", _path_from(folder, file))
        # The project's folder is made last, so until then paths start from the current one.
        if found := _surveyed(draft, section, str(file)):
            seen[section] = found
    if "cases" in seen and ("cases.patients" in seen) == ("cases.patients" in files):
        draft_cases(draft, Path.cwd(), seen["cases"], seen.get("cases.patients"))
    else:
        leave_years_open(draft)
    if "population" in seen:
        _draft_population(draft, seen["population"])
    if "life_table" in seen:
        _require_life_table_columns(draft, seen["life_table"])

    try:
        content = draft.text().encode()
    except UnicodeEncodeError:
        raise InputError("A file's name is not valid Unicode. Rename it.") from None
    folder.mkdir(parents=True, exist_ok=True)
    with target.open("xb") as output:
        output.write(content)
    return draft


def _surveyed(draft: Draft, section: str, path: str) -> Survey | None:
    name = section.split(".")[0]
    wanted = COLUMNS if name == "cases" else list(built_in("data/headers")[name])
    try:
        return survey(draft, Path.cwd(), section, path, wanted)
    except InputError as error:
        # Where a setting is the remedy, the user needs a file to put it in.
        if not re.search(
            r"\b(encoding|separator|sheet) =|\] (encoding|separator|sheet)", str(error)
        ):
            raise InputError(f"{error} Nothing was written.") from None
        draft.to_fill_in.append(str(error))
        return None


def _path_from(folder: Path, file: Path) -> str:
    """A file near the project will probably move with it."""
    file = file.parent.resolve() / file.name
    if file.anchor == folder.anchor:
        relative = Path(os.path.relpath(file, folder))
        n_up = relative.parts.count("..")
        if n_up <= _MOST_STEPS_UP and n_up < len(folder.parts) - 1:
            return relative.as_posix()
    return file.as_posix()


def _draft_population(draft: Draft, seen: Survey) -> None:
    if not seen.is_preset:
        draft.offer("population", "reference", "mid-year", "the default; or january-1, december-31")
        draft.to_confirm.append("[population] reference: the figures are taken as mid-year ones.")
    # Any meanings will do to learn the age classes. These are never written.
    sexes: dict[str, list[str]] = {}
    for code, sex in zip(seen.unknown.get("sex", []), cycle(["male", "female", "unknown"])):
        sexes.setdefault(sex, []).append(code)
    settings = trial_settings(population=seen.settings | {"codes": {"sex": sexes} if sexes else {}})
    with trial_workspace(Path.cwd(), settings) as workspace:
        store_settings(workspace)
        try:
            load_population(workspace)
        except InputError as error:
            draft.to_fill_in.append(str(error))
            return
        cuts = [age for (age,) in workspace.rows("FROM common_population_ages")]
    usual = settings.results.age_groups
    if cuts and not set(usual) <= set(cuts):
        groups = cuts if len(cuts) < len(usual) else [age for age in usual if age in cuts]
        draft.set("results", "age_groups", groups, "the population allows no finer ones")
        draft.to_confirm.append(f"[results] age_groups = {groups}, as the population is coarse.")


def _require_life_table_columns(draft: Draft, seen: Survey) -> None:
    if not seen.is_preset and seen.columns.isdisjoint(_RATES):
        draft.offer("life_table.columns", _RATES[0], "", f"or {', '.join(_RATES[1:])}")
        draft.to_fill_in.append(f"[life_table.columns] the header of {' or '.join(_RATES)}.")
