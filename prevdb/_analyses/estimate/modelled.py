"""Adds the modelled parts to what is counted, one date and site at a time."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import polars as pl

from prevdb._analyses.complete.models import by_key
from prevdb._analyses.estimate.background import Background
from prevdb._analyses.estimate.backtest import Backtests
from prevdb._analyses.estimate.basis import projected_basis
from prevdb._analyses.estimate.counted import Counted
from prevdb._analyses.estimate.fit import fit_rows
from prevdb._analyses.estimate.incidence import future_cases
from prevdb._analyses.estimate.layout import Site
from prevdb._analyses.estimate.models import Models, models_of_study
from prevdb._analyses.estimate.prevalence import Prevalence
from prevdb._analyses.estimate.study import Study
from prevdb._analyses.estimate.tables import Table, store_persons
from prevdb._analyses.estimate.warnings import (
    warn_of_missing_figures,
    warn_of_simpler_models,
    warn_of_what_is_left_out,
)
from prevdb._analyses.estimate.windows import Past
from prevdb._database.models import store_models
from prevdb._inputs.borrowed.load import borrowed_models
from prevdb._stats.estimate.ahead import FutureCases

_Key = tuple[Site, str]


def estimate_with_models(counted: Counted) -> None:
    work, registry = counted.work, counted.work.settings.registry
    study = _study(counted)
    exits = counted.counts.exits(registry.last_day_seen)
    models = models_of_study(study, counted.tumours, exits)
    future = _fit_and_store(counted, study, models)
    if future:
        basis = projected_basis(counted.layout, len(counted.future), is_cumulative=False)
        table = Table(work, counted.layout, basis)
        for site in counted.layout.sites:
            table.add(site, {sex: future[site, sex].figures for sex in site.sexes})
        table.store_cases(counted.future)

    backtests = Backtests(work, study, models)
    for day in counted.windows:
        if day < registry.last_day:
            _estimate_from(counted, day, models, {}, backtests)
    _estimate_from(counted, registry.last_day, models, future, backtests)
    backtests.test_later(counted.counts)
    backtests.store()


def _study(counted: Counted) -> Study:
    work, settings = counted.work, counted.work.settings
    complete = settings.complete_prevalence
    background = Background(work, counted.all_years[-1])
    background.warn(work)
    borrowed = by_key(borrowed_models(work.sql) if complete and complete.parameters else [])
    return Study(settings, counted.layout, counted.population, background, borrowed, counted.years)


def _fit_and_store(
    counted: Counted, study: Study, models: Mapping[_Key, Models]
) -> dict[_Key, FutureCases]:
    """Store the models and warn of them. Return the future cases."""
    work, with_incidence = counted.work, study.settings.complete_prevalence is not None
    with_cases = [each for each in models.values() if each.patients.has_cases]
    stored = [m for each in with_cases for m in each.stored_models(with_incidence=with_incidence)]
    future = {}
    for key, each in models.items() if counted.future else ():
        future[key], model = future_cases(each.patients, counted.future[-1])
        stored += [model] * each.patients.has_cases
    store_models(work.sql, stored)
    if fits := [rows for each in with_cases if (rows := fit_rows(each)) is not None]:
        work.sql.store("internal.hazard_fits", pl.concat(fits))
    warn_of_what_is_left_out(work, study, with_cases)
    warn_of_missing_figures(work, with_cases, future)
    warn_of_simpler_models(work, stored)
    return future


def _estimate_from(
    counted: Counted,
    day: date,
    models: Mapping[_Key, Models],
    future: Mapping[_Key, FutureCases],
    backtests: Backtests,
) -> None:
    """Estimate a counted date and, given future cases, the projected dates that follow from it."""
    settings, past = counted.work.settings, Past(day, counted.years[0])
    tables = {
        other: counted.table(other, durations)
        for other, durations in counted.windows.items()
        if other == day or (future and other > day)
    }
    longest = np.inf if settings.complete_prevalence else settings.prevalence.durations[-1]
    for site, tallies in counted.counts.survivors(past, longest, by_single_age=bool(future)):
        by_sex = {sex: Prevalence(models[site, sex], past, tallies[sex]) for sex in tallies}
        backtests.see(site, past, by_sex, tallies)
        for other, table in tables.items():
            ahead, durations = other.year - day.year, counted.windows[other]
            table.add(
                site,
                {
                    sex: each.later(ahead, durations, future[site, sex])
                    if ahead
                    else each.now(durations)
                    for sex, each in by_sex.items()
                },
            )
    if frames := [table.persons(other, counted.windows[other]) for other, table in tables.items()]:
        store_persons(counted.work.sql, frames)
