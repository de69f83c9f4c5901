"""Fits the models of each site and sex, or finds others to stand in."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import polars as pl

from prevdb._analyses.complete.models import FEWEST_YEARS
from prevdb._analyses.estimate.counts import Tumours
from prevdb._analyses.estimate.layout import FIVE_YEARS, Site
from prevdb._analyses.estimate.patients import Patients
from prevdb._analyses.estimate.study import Study
from prevdb._database.models import Model
from prevdb._stats.arrays import Floats
from prevdb._stats.cure.fit import cure_curve
from prevdb._stats.estimate.ages import MID_AGES, N_AGES
from prevdb._stats.estimate.before import BORROWED_SURVIVAL, SURVIVAL, History
from prevdb._stats.estimate.past_incidence import (
    fit_past_incidence,
    past_incidence_curve,
)
from prevdb._stats.estimate.repeats import NO_REPEATS, Repeats
from prevdb._stats.excess.fit import FEWEST_CASES, HazardAttempt, fit_excess_hazard
from prevdb._stats.fitting import Attempt, FitError
from prevdb._stats.incidence.curve import incidence_curve
from prevdb._stats.status import FITTED, Outcome, Status


class Models:
    """Where its own cases are too few for a model, `other`, the site's commonest other sex, lends one."""

    def __init__(self, patients: Patients) -> None:
        self.patients = patients
        self.study, self.site, self.sex = patients.study, patients.site, patients.sex
        self.other: Models | None = None

    @cached_property
    def hazard(self) -> HazardAttempt:
        own, other = self._own_hazard, self.other
        if own.model or not (other and (lent := other._own_hazard.model)):
            return own
        if lent.terms.has_background != (self.sex not in self.study.background.rates):
            return own
        return HazardAttempt(lent, own.status.lent_by_other_sex())

    @cached_property
    def incidence(self) -> Attempt:
        own, other = self._own_incidence, self.other
        if own.fit or not (other and other._own_incidence.fit):
            return own
        return other._own_incidence._replace(status=own.status.lent_by_other_sex())

    def lent(self, kind: str) -> Model | None:
        """Return the model of complete prevalence that the project borrows from a file."""
        sex = self.other.sex if self.other and self.sex == "unknown" else self.sex
        return self.study.borrowed.get((kind, self.site.name, sex))

    @cached_property
    def history(self) -> History | None:
        """A borrowed curve wins, as it does in complete prevalence."""
        incidence, survival, source = None, None, SURVIVAL
        if (model := self.lent("incidence")) and model.fit:
            incidence = incidence_curve(model.fit)
        elif self.incidence.fit:
            incidence = past_incidence_curve(self.incidence.fit)
        if (model := self.lent("cure")) and model.fit:
            survival, source = cure_curve(model.fit), BORROWED_SURVIVAL
        elif self.hazard.model and self._shows_relative_survival:
            survival = self.hazard.model.curve
        if not (incidence and survival):
            return None
        repeats = self.patients.repeats if self.patients.counts_anyone_registered else NO_REPEATS
        return History(incidence, survival, repeats, source)

    @property
    def _shows_relative_survival(self) -> bool:
        background = self.study.background
        has_gap = background.gaps and self.sex not in background.rates
        return not has_gap and self.study.is_usual.sum() >= FEWEST_YEARS

    @property
    def repeats(self) -> Repeats:
        """Of the later tumours that take a person over."""
        return self.patients.repeats if self.patients.rule == "first_in_window" else NO_REPEATS

    def rates_ahead(self, years: range) -> Floats:
        """Return the death rates from other causes, by year and single age."""
        assert self.hazard.model is not None
        if rates := self.study.background.rates.get(self.sex):
            return rates.ahead(years)
        return np.broadcast_to(self.hazard.model.background(MID_AGES), (len(years), N_AGES))

    def stored_models(self, *, with_incidence: bool) -> list[Model]:
        def model(kind: str, attempt: Attempt, knots: Floats | None = None) -> Model:
            fit = attempt.fit
            if fit and attempt.status.outcome is Outcome.BORROWED:
                fit = fit.lent()
            listed = None if knots is None else knots.tolist()
            return Model(
                kind, self.site.name, self.sex, attempt.form, attempt.status, fit, knots=listed
            )

        hazard, status = self.hazard
        if hazard:
            form = "all_cause" if hazard.terms.has_background else "excess"
            fit = hazard.fit.with_constants(reference_year=hazard.terms.end)
            models = [model("excess_hazard", Attempt(fit, form, status), hazard.terms.knots)]
        else:
            models = [model("excess_hazard", Attempt(None, None, status))]
        if with_incidence and not self.lent("incidence"):
            models.append(model("past_incidence", self.incidence))
        return models

    @cached_property
    def _own_hazard(self) -> HazardAttempt:
        own = self.patients
        if own.cells is None:
            return HazardAttempt(None, Status.failed("no cases of known age that count"))
        return fit_excess_hazard(own.cells, own.background, own.size, self.study.end)

    @cached_property
    def _own_incidence(self) -> Attempt:
        study = self.study
        if not study.population.has_ages:
            return Attempt.failed("no population by age")
        cases, people = self.patients.rates_data
        if people.any(axis=0).sum() < FEWEST_YEARS:
            return Attempt.failed(f"fewer than {FEWEST_YEARS} usual years with a population")
        if self.patients.size < FEWEST_CASES:
            return Attempt.failed(f"under {FEWEST_CASES} cases of known age")
        try:
            fit = fit_past_incidence(cases, people, FIVE_YEARS.middles, study.end)
        except FitError as error:
            return Attempt.failed(error.reason)
        return Attempt(fit, "spline_with_drift", FITTED)


def models_of_study(
    study: Study,
    tumours: Mapping[tuple[Site, str], Tumours],
    exits: Mapping[tuple[Site, str], pl.DataFrame],
) -> dict[tuple[Site, str], Models]:
    found = {key: Models(Patients(study, *key, tumours[key], exits[key])) for key in tumours}
    for (site, sex), models in found.items():
        others = [found[site, other] for other in site.sexes if other not in (sex, "unknown")]
        models.other = max(others, key=lambda other: other.patients.size, default=None)
    return found
