"""Writes the first prevdb.toml of a project."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from prevdb._errors import InputError, LineTooLongError, SettingNeededError
from prevdb._init.cases import draft_cases, leave_years_open
from prevdb._init.draft import Draft
from prevdb._init.sources import Survey, survey, trial_settings
from prevdb._inputs.life_table.load import load_life_table
from prevdb._inputs.population.load import load_population
from prevdb._pipeline.trial import trial_loading
from prevdb._settings.file import FILE_NAME

_MOST_STEPS_UP = 2
_LOADERS = {"population": load_population, "life_table": load_life_table}


def start_project(folder: Path, files: Mapping[str, Path]) -> Draft:
    """`files` are by section: cases, and any of cases.patients, population and life_table."""
    target = folder / FILE_NAME
    if os.path.lexists(target):
        raise InputError(f"{target} exists already. Edit it, or move it away to start afresh.")
    draft = Draft()
    for section, file in files.items():
        if not file.exists() and not re.search(r"[*?\[]", str(file)):
            raise InputError(f"There is no file {file}. Nothing was written.")
        draft.set(section, "path", _path_from(folder, file))
    if cases := _surveyed(draft, "cases", files):
        draft_cases(draft, cases)
    else:
        leave_years_open(draft)
    draft.set(
        "registry", "hold_suspect", True, "keep the last good results if an extract is broken"
    )
    for name in _LOADERS:
        if name in files and (figures := _surveyed(draft, name, files)):
            _draft_figures(draft, name, figures)
    draft.set("publish", "protection", "round", "or hide, which withholds small counts instead")

    try:
        content = draft.text().encode()
    except UnicodeEncodeError:
        raise InputError("A file's name is not valid Unicode. Rename it.") from None
    folder.mkdir(parents=True, exist_ok=True)
    with target.open("xb") as output:
        output.write(content)
    return draft


def _surveyed(draft: Draft, name: str, files: Mapping[str, Path]) -> Survey | None:
    patients = files.get(f"{name}.patients")
    try:
        return survey(draft, name, str(files[name]), str(patients) if patients else None)
    except SettingNeededError as error:
        # The user needs a file to put the setting in.
        draft.to_fill_in.append(str(error))
        return None
    except InputError as error:
        raise InputError(f"{error} Nothing was written.") from None


def _path_from(folder: Path, file: Path) -> str:
    """A file near the project will probably move with it."""
    file = file.parent.resolve() / file.name
    if file.anchor == folder.anchor:
        relative = Path(os.path.relpath(file, folder))
        n_up = relative.parts.count("..")
        if n_up <= _MOST_STEPS_UP and n_up < len(folder.parts) - 1:
            return relative.as_posix()
    return file.as_posix()


def _draft_figures(draft: Draft, name: str, seen: Survey) -> None:
    if name == "population" and not seen.is_preset:
        draft.offer(name, "reference", "mid-year", "the default; or january-1, december-31")
        draft.to_confirm.append(
            "[population] reference: figures without a date are taken as mid-year ones."
        )
    settings = trial_settings(**{name: seen.with_stand_ins()})
    with trial_loading(Path.cwd(), settings) as (loading, _):
        try:
            _LOADERS[name](loading)
        except LineTooLongError:
            raise
        except InputError as error:
            caveat = " (The sexes here are placeholders.)" if seen.unknown else ""
            draft.to_fill_in.append(f"{error}{caveat}")
            return
        cuts = [age for (age,) in loading.sql.rows("FROM common_population_ages")]
    usual = settings.results.age_groups
    if cuts and not set(usual) <= set(cuts):
        groups = cuts if len(cuts) < len(usual) else [age for age in usual if age in cuts]
        draft.set("results", "age_groups", groups, "the population allows no finer ones")
        draft.to_confirm.append(f"[results] age_groups = {groups}, as the population is coarse.")
