"""Puts the parts of one site and sex's prevalence together, on a counted date or a projected one."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from prevdb._analyses.estimate.counts import Tumours
from prevdb._analyses.estimate.layout import Layout
from prevdb._analyses.estimate.models import Models
from prevdb._analyses.estimate.windows import Past, window_starts, year_end
from prevdb._database.ymd import decimal_year
from prevdb._stats.arrays import Flags, Floats
from prevdb._stats.estimate.ahead import Ahead, FutureCases, Outlook
from prevdb._stats.estimate.before import BeforeRegistry, Observed
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.survivors import Tally, counted_survivors


def count(
    past: Past, tally: Tally, tumours: Tumours, first_year: int, durations: Floats
) -> Figures:
    """Return the parts that need no model. `first_year` is the registry's."""
    years = past.years - first_year
    ends = past.ends(durations)
    return counted_survivors(tally, ends, tumours.delay[years], tumours.factors[years])


def unspanned(layout: Layout, past: Past, starts_of_windows: Floats) -> Flags:
    """Return, by window and area, whether the window starts before the area's registry."""
    is_before: Flags = starts_of_windows[:, None] < np.maximum(layout.starts, past.first_year)
    return is_before


class Prevalence:
    """`tally` has the survivors on the date, by single age if they are to be projected."""

    def __init__(self, models: Models, past: Past, tally: Tally) -> None:
        patients = self._patients = models.patients
        self._models, self._past, self._by_age = models, past, tally
        self._study, self._layout = patients.study, patients.study.layout
        is_by_class = tally.registered.shape[1] == self._layout.classes.size
        self._tally = tally if is_by_class else tally.in_classes(self._layout.classes)
        self._first_year = self._study.settings.registry.first_year
        self._delay = patients.tumours.delay[past.years - self._first_year]

    def counted(self, durations: Floats) -> Figures:
        return count(self._past, self._tally, self._patients.tumours, self._first_year, durations)

    def now(self, durations: Floats) -> Figures:
        before = self._before(durations, 0)
        return self.counted(durations) if before is None else self.counted(durations) + before

    def later(self, years_ahead: int, durations: Floats, future: FutureCases) -> Figures:
        before = self._before(durations, years_ahead)
        if self._models.hazard.model:
            return self._ahead.at(years_ahead, durations, future, before)
        # Without cases there is nobody to follow, and without a model nobody can be.
        counted = self.counted(durations)
        nobody = 0 * counted.parts + (np.nan if self._patients.has_cases else 0)
        unknown = replace(counted, parts=nobody, variance=0 * counted.variance, errors={})
        return unknown if before is None else unknown + before

    def _before(self, durations: Floats, years_ahead: int) -> Figures | None:
        day = year_end(self._past.day.year + years_ahead) if years_ahead else self._past.day
        is_needed = unspanned(self._layout, self._past, window_starts(day, durations))
        if not is_needed.any():
            return None
        is_modelled = self._study.settings.complete_prevalence is not None
        if is_modelled and self._before_registry:
            return self._before_registry.at(durations, years_ahead)
        is_missing = is_needed & (self._patients.has_cases or not is_modelled)
        cells = np.repeat(is_missing[..., None], self._layout.classes.size, axis=-1)
        return Figures.missing(Part.BEFORE_REGISTRY, cells)

    @cached_property
    def _before_registry(self) -> BeforeRegistry | None:
        patients, study, past = self._patients, self._study, self._past
        if not (patients.has_cases and self._models.history):
            return None
        time, unusual = decimal_year(past.day), study.settings.registry.unusual_years
        is_usual = ~np.isin(past.years, unusual)
        total = self._tally.total[..., is_usual]
        by_year = np.nan_to_num(total).sum(axis=1)
        delay = by_year @ self._delay[is_usual] / np.maximum(by_year.sum(axis=1, keepdims=True), 1)
        people = study.population.people(patients.site.population_sex(patients.sex), [time])[
            :, :-1, 0
        ]
        is_known = study.population.has_ages and np.isfinite(people).all() and people.any()
        observed = Observed(
            total.sum(axis=-1),
            self._tally.variance[..., is_usual].sum(axis=-1),
            delay,
            people if is_known else None,
        )
        lengths = self._layout.years_run(time, past.first_year)
        return BeforeRegistry(
            self._models.history, self._layout.classes, time, lengths, observed, unusual
        )

    @cached_property
    def _ahead(self) -> Ahead:
        models, projection = self._models, self._study.settings.projection
        assert models.hazard.model is not None
        assert projection is not None
        rates = models.rates_ahead(range(self._past.day.year + 1, projection.until + 1))
        outlook = Outlook(models.hazard.model, models.repeats, rates, self._study.end)
        return Ahead(outlook, self._layout.classes, self._by_age, self._delay)
