"""Checks prevdb.toml and reports all its faults at once, in the file's own terms."""

import difflib
import typing
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from prevdb._errors import InputError
from prevdb._resources import built_in
from prevdb._settings.file import FILE_NAME, read_settings_file
from prevdb._settings.model import Settings


def load_settings(folder: Path) -> Settings:
    try:
        settings = Settings.model_validate(read_settings_file(folder))
    except ValidationError as error:
        faults = [_describe(detail) for detail in error.errors()]
    else:
        faults = [*_unknown_names(settings), *_impossible_sources(settings)]
        faults += _impossible_survival(settings)
        if not faults:
            return settings
    raise InputError(f"{folder / FILE_NAME} needs correcting:\n  " + "\n  ".join(faults))


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or else lists them."""
    names = list(known)
    if not names:
        return "Nothing can be named here."
    nearest = difflib.get_close_matches(name, names, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else f"Known: {', '.join(names)}."


def _describe(detail: ErrorDetails) -> str:
    *tables, key = [part for part in detail["loc"] if isinstance(part, str)] or [""]
    place = f"[{'.'.join(tables)}] {key}" if tables else key
    if detail["type"] == "extra_forbidden":
        return f"{place}: unknown key. {_where_it_belongs(key, tables)}"
    if detail["type"] == "missing":
        return f"{place} is missing. Add it." if tables else f"[{key}] is missing. Add it."
    if detail["type"] == "string_pattern_mismatch":
        return f'{place}: give a size with its unit, such as "4GB".'
    if detail["type"] in {"model_type", "dict_type"}:
        return f"{place}: this is a table. Write [{'.'.join([*tables, key])}] with its keys below."
    return f"{place}: {detail['msg'].removeprefix('Value error, ')}.".removeprefix(": ")


def _where_it_belongs(key: str, tables: list[str]) -> str:
    model: type[BaseModel] = Settings
    for table in tables:
        if table in model.model_fields:
            model = _section_in(model.model_fields[table].annotation) or model
    homes = [
        name
        for name, field in Settings.model_fields.items()
        if (section := _section_in(field.annotation)) and key in section.model_fields
    ]
    if len(homes) == 1:
        return f"It belongs under [{homes[0]}]."
    return suggestion(key, model.model_fields)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    for option in (annotation, *typing.get_args(annotation)):
        if isinstance(option, type) and issubclass(option, BaseModel):
            return option
    return None


def _unknown_names(settings: Settings) -> Iterator[str]:
    results = settings.results
    standards = built_in("data/standards")
    for name in results.own_standards:
        if name in standards or name == "crude":
            yield f"[results.own_standards] {name} is the name of a built-in one. Choose another."
    known = [*standards, *results.own_standards]
    for name in results.standards:
        if name not in known:
            yield f"[results] standards: {name} is unknown. {suggestion(name, known)}"
    strata = ["sex", "age", "period", "region", *results.breakdowns]
    for name in settings.prevalence.survival_strata:
        if name not in strata:
            yield (
                f"[prevalence] survival_strata: {name} is neither built in nor among [results] "
                f"breakdowns. {suggestion(name, strata)}"
            )
    covariates = ["sex", "age", "region", *results.breakdowns]
    for name in (settings.delay and settings.delay.covariates) or []:
        if name not in covariates:
            yield (
                f"[delay] covariates: {name} is neither built in nor among [results] breakdowns. "
                f"{suggestion(name, covariates)}"
            )


def _impossible_survival(settings: Settings) -> Iterator[str]:
    if settings.net_survival is None:
        return
    for name in ("cases", "life_table"):
        if getattr(settings, name) is None:
            yield f"[net_survival] needs [{name}]. Add that, or remove [net_survival]."
    first, last = settings.registry.first_year, settings.registry.last_year
    for start, end in settings.net_survival.cohorts or []:
        if start < first or end > last:
            yield (
                f"[net_survival] cohorts: [{start}, {end}] must lie from first_year to last_year "
                f"({first} to {last}). Shorten it."
            )


def _impossible_sources(settings: Settings) -> Iterator[str]:
    """Counts come from cases or from a file, and models from cases or from a file."""
    complete = settings.complete_prevalence
    has_counts = complete is not None and complete.prevalence is not None
    if settings.cases is None and not has_counts:
        yield (
            "[cases] is missing. Add it, or start from counts with [complete_prevalence] prevalence."
        )
    if settings.delay and settings.cases is None:
        yield "[delay] weights each case, so it needs [cases]. Add that, or remove [delay]."
    if complete is None:
        return
    if complete.covariances is not None and complete.parameters is None:
        yield "[complete_prevalence] covariances needs parameters, the file of their estimates."
    if has_counts and settings.cases is not None:
        yield "[complete_prevalence] prevalence takes the place of [cases]. Remove one of the two."
    elif has_counts:
        if complete.parameters is None:
            yield (
                "[complete_prevalence] prevalence needs parameters: without cases no model can be "
                "fitted. Name a file of borrowed ones."
            )
        for name, section in (
            ("prevalence", settings.prevalence),
            ("complete_prevalence", complete),
        ):
            if section.bootstrap:
                yield f"[{name}] bootstrap resamples cases, and there are none. Remove it."
        if settings.prevalence.index_dates not in (None, [settings.registry.last_day]):
            yield "[prevalence] index_dates: given counts are for the end of last_year. Remove it."
    elif complete.parameters is None:
        for name, model in (("population", "incidence"), ("life_table", "relative survival")):
            if getattr(settings, name) is None:
                yield (
                    f"[complete_prevalence] needs [{name}] to fit {model}. Add it, or borrow "
                    "models with [complete_prevalence] parameters."
                )
