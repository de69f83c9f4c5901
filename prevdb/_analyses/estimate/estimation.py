"""Runs the estimate: incidence first, and then prevalence, one date and site at a time."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import polars as pl

from prevdb._analyses.complete.models import by_key
from prevdb._analyses.estimate.background import read_death_rates
from prevdb._analyses.estimate.backtest import Backtests
from prevdb._analyses.estimate.basis import basis_of_windows, basis_of_years, projected_basis
from prevdb._analyses.estimate.counts import Counts
from prevdb._analyses.estimate.fit import fit_rows
from prevdb._analyses.estimate.incidence import future_cases
from prevdb._analyses.estimate.layout import Layout, Site
from prevdb._analyses.estimate.models import Patients, Study, patients_of
from prevdb._analyses.estimate.population import Population
from prevdb._analyses.estimate.prevalence import Prevalence, count, unspanned
from prevdb._analyses.estimate.tables import Table
from prevdb._analyses.estimate.warnings import (
    warn_of_areas,
    warn_of_models,
    warn_of_what_is_left_out,
)
from prevdb._analyses.estimate.windows import Past, window_starts, windows_by_date
from prevdb._database.models import store_models
from prevdb._declarations.work import Work
from prevdb._inputs.borrowed.load import borrowed_models
from prevdb._stats.arrays import Floats
from prevdb._stats.estimate.ahead import FutureCases
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.survivors import counted_cases


def estimate(work: Work) -> None:
    if work.settings.cases is None:
        work.sql.fill("internal.estimated_persons", "complete_as_estimate")
        return
    settings = work.settings
    has_models = settings.complete_prevalence or settings.projection
    if not (has_models or settings.delay) and work.sql.value("FROM is_wholly_counted"):
        work.sql.store("internal.estimate_is_count", [{"is_count": True}])
        return
    run = _Run(work)
    run.count_incidence()
    warn_of_areas(work, run.layout, run.windows)
    if has_models:
        run.model()
    else:
        run.count_prevalence()


class _Run:
    def __init__(self, work: Work) -> None:
        self._work, self.layout = work, Layout(work)
        registry, projection = work.settings.registry, work.settings.projection
        self.windows = windows_by_date(work.settings)
        self._years = range(registry.first_year, registry.last_year + 1)
        self._future = range(self._years.stop, projection.until + 1 if projection else 0)
        self._all_years = range(self._years.start, max(self._years.stop, self._future.stop))
        # The last is where a back-test of the projection may start.
        days = {
            *self.windows,
            *(date(year, 12, 31) for year in self._years[-len(self._future) - 1 :]),
        }
        self._population = Population(work.sql, self.layout, days, self._all_years)
        has_delay = work.settings.delay is not None
        self._counts = Counts(work.sql, self.layout, self._population, self._years, has_delay)
        self._tumours = self._counts.tumours()
        self._delayed = work.sql.frame("SELECT DISTINCT year FROM internal.delay_clusters")[
            "year"
        ].to_numpy()

    def count_incidence(self) -> None:
        table = Table(
            self._work,
            self.layout,
            basis_of_years(self.layout, self._delayed, np.array(self._years)),
        )
        for site in self.layout.sites:
            by_sex = {sex: self._tumours[site, sex] for sex in site.sexes}
            table.add(
                site, {sex: counted_cases(t.tally, t.delay, t.factors) for sex, t in by_sex.items()}
            )
        table.store_cases(self._years)

    def count_prevalence(self) -> None:
        """Correct the count for delay and coverage, which needs no model of survival."""
        for day, durations in self.windows.items():
            past, table = Past(day, self._years[0]), self._table(day, durations)
            is_missing = unspanned(self.layout, past, window_starts(day, durations))
            cells = np.repeat(is_missing[..., None], self.layout.classes.size, axis=-1)
            missing = Figures.missing(Part.BEFORE_REGISTRY, cells)
            for site, tallies in self._counts.survivors(past, durations[-1], by_single_age=False):
                table.add(
                    site,
                    {
                        sex: count(past, tally, self._tumours[site, sex], self._years[0], durations)
                        + missing
                        for sex, tally in tallies.items()
                    },
                )
            table.store_persons(day, durations)

    def model(self) -> None:
        work, settings = self._work, self._work.settings
        registry, complete = settings.registry, settings.complete_prevalence
        followed = range(
            self._years[0], max(self._all_years[-1], registry.end_of_follow_up.year) + 1
        )
        borrowed = by_key(borrowed_models(work.sql) if complete and complete.parameters else [])
        rates = read_death_rates(work, followed)
        study = Study(settings, self.layout, self._population, rates, borrowed, self._years)
        patients = patients_of(study, self._tumours, self._counts.exits(registry.end_of_follow_up))
        with_cases = [each for each in patients.values() if each.has_cases]
        models = [
            m for each in with_cases for m in each.stored_models(with_incidence=bool(complete))
        ]
        future = {}
        for key, each in patients.items() if self._future else ():
            future[key], model = future_cases(each, self._future[-1])
            models += [model] * each.has_cases
        store_models(work.sql, models)
        if fits := [rows for each in with_cases if (rows := fit_rows(each)) is not None]:
            work.sql.store("internal.hazard_fits", pl.concat(fits))
        warn_of_what_is_left_out(work, study, with_cases)
        warn_of_models(work, with_cases, models)

        if future:
            table = Table(
                work,
                self.layout,
                projected_basis(self.layout, len(self._future), is_cumulative=False),
            )
            for site in self.layout.sites:
                table.add(site, {sex: future[site, sex].figures for sex in site.sexes})
            table.store_cases(self._future)
        backtests = Backtests(work, study, patients)
        for day in sorted(
            {*(day for day in self.windows if day < registry.last_day), registry.last_day}
        ):
            self._model_from(day, patients, future if day == registry.last_day else {}, backtests)
        backtests.test_later(self._counts)
        backtests.store()

    def _model_from(
        self,
        day: date,
        patients: Mapping[tuple[Site, str], Patients],
        future: Mapping[tuple[Site, str], FutureCases],
        backtests: Backtests,
    ) -> None:
        """Estimate a counted date and, given future cases, the projected dates that follow from it."""
        settings, past = self._work.settings, Past(day, self._years[0])
        tables = {
            other: self._table(other, durations)
            for other, durations in self.windows.items()
            if other == day or (future and other > day)
        }
        longest = np.inf if settings.complete_prevalence else settings.prevalence.durations[-1]
        for site, tallies in self._counts.survivors(past, longest, by_single_age=bool(future)):
            by_sex = {sex: Prevalence(patients[site, sex], past, tallies[sex]) for sex in tallies}
            backtests.see(site, past, by_sex, tallies)
            for other, table in tables.items():
                ahead, durations = other.year - day.year, self.windows[other]
                table.add(
                    site,
                    {
                        sex: each.later(ahead, durations, future[site, sex])
                        if ahead
                        else each.now(durations)
                        for sex, each in by_sex.items()
                    },
                )
        for other, table in tables.items():
            table.store_persons(other, self.windows[other])

    def _table(self, day: date, durations: Floats) -> Table:
        if day.year > self._years[-1]:
            return Table(
                self._work,
                self.layout,
                projected_basis(self.layout, len(durations), is_cumulative=True),
            )
        return Table(
            self._work, self.layout, basis_of_windows(self.layout, self._delayed, day, durations)
        )
