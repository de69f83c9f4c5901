"""Fits the models of each site and sex on some of the registry's years."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from prevdb._analyses.estimate.background import DeathRates
from prevdb._analyses.estimate.counts import Tumours
from prevdb._analyses.estimate.layout import FIVE_YEAR_CUTS, Layout, Site
from prevdb._analyses.estimate.population import Population
from prevdb._database.models import Model
from prevdb._messages import Message
from prevdb._settings.model import Settings
from prevdb._stats.arrays import Flags, Floats
from prevdb._stats.cure.fit import cure_curve
from prevdb._stats.estimate.ages import MID_AGES, N_AGES, STATIONARY, AgeClasses
from prevdb._stats.estimate.before import History
from prevdb._stats.estimate.past_incidence import (
    at_one_level,
    fit_past_incidence,
    past_incidence_curve,
)
from prevdb._stats.estimate.repeats import NO_REPEATS, Repeats
from prevdb._stats.excess.fit import FEWEST_CASES, HazardAttempt, fit_excess_hazard
from prevdb._stats.excess.follow_up import Cells, Exits, cells_of
from prevdb._stats.fitting import Attempt, FitError
from prevdb._stats.incidence.curve import incidence_curve
from prevdb._stats.status import FITTED, Outcome, Status

# With fewer years, neither a trend nor the level at which survival flattens can be seen.
FEWEST_YEARS = 5
# The share of tumours that count, and their ages, are taken from so many of the last years.
_RECENT_YEARS = 5
# An age's own share weighs as much as that of all ages when it rests on so many tumours.
_PRIOR_TUMOURS = 20
_FIVE_YEARS = AgeClasses(FIVE_YEAR_CUTS)


@dataclass(frozen=True)
class Study:
    """What the models of all sites share. `years` are those that they may be fitted on."""

    settings: Settings
    layout: Layout
    population: Population
    death_rates: Mapping[str, DeathRates]
    borrowed: Mapping[tuple[str, str, str | None], Model]
    years: range

    @cached_property
    def is_usual(self) -> Flags:
        """By year of the study."""
        return ~np.isin(self.years, self.settings.registry.unusual_years)

    @property
    def end(self) -> float:
        return self.years[-1] + 1.0

    @property
    def places(self) -> slice:
        """Of its years among the registry's."""
        first = self.settings.registry.first_year
        return slice(self.years[0] - first, self.years[-1] + 1 - first)


class Patients:
    """A site and sex within a study. `exits` has its rows of follow_up_exits.

    Where its own cases are too few for a model, `other`, the site's commonest other sex, lends one.
    """

    def __init__(
        self, study: Study, site: Site, sex: str, tumours: Tumours, exits: pl.DataFrame
    ) -> None:
        self.study, self.site, self.sex, self.tumours = study, site, sex, tumours
        self.exits = exits
        self.other: Patients | None = None
        usual = np.array(study.years)[study.is_usual]
        self._exits = exits.filter(pl.col("year").is_in(usual.tolist()))
        self._aged = self._exits.filter(pl.col("age_class") >= 0)
        self.size = int(self._aged["n"].sum())
        self.has_cases = bool(tumours.tally.registered[..., study.places].any())

    @cached_property
    def cells(self) -> Cells | None:
        columns = "age_class", "year", "interval_number", "n", "deaths", "years", "ages"
        return (
            cells_of(Exits(*(self._aged[name].to_numpy() for name in columns)))
            if self.size
            else None
        )

    @cached_property
    def background(self) -> Floats | None:
        """The life table's rate in each cell."""
        rates = self.study.death_rates.get(self.sex)
        return rates.of_cells(self.cells) if rates and self.cells else None

    @cached_property
    def hazard(self) -> HazardAttempt:
        own, other = self._own_hazard, self.other
        if own.model or not (other and (lent := other._own_hazard.model)):
            return own
        if lent.terms.has_background != (self.sex not in self.study.death_rates):
            return own
        return HazardAttempt(lent, _lent(own.status))

    @cached_property
    def incidence(self) -> Attempt:
        own, other = self._own_incidence, self.other
        if own.fit or not (other and other._own_incidence.fit):
            return own
        return other._own_incidence._replace(status=_lent(own.status))

    def lent(self, kind: str) -> Model | None:
        """Return the model of complete prevalence that the project borrows from a file."""
        sex = self.other.sex if self.other and self.sex == "unknown" else self.sex
        return self.study.borrowed.get((kind, self.site.name, sex))

    @cached_property
    def history(self) -> History | None:
        """A borrowed curve wins, as it does in complete prevalence."""
        incidence = survival = None
        if (model := self.lent("incidence")) and model.fit:
            incidence = incidence_curve(model.fit)
        elif self.incidence.fit:
            incidence = past_incidence_curve(self.incidence.fit)
        if (model := self.lent("cure")) and model.fit:
            survival = cure_curve(model.fit)
        elif self.hazard.model and self.study.is_usual.sum() >= FEWEST_YEARS:
            survival = self.hazard.model.curve
        if not (incidence and survival):
            return None
        # In a back-test the file still shows who had a tumour in the years that are withheld.
        is_blind = self.study.years[0] == self.study.settings.registry.first_year
        registered = self._repeats if self._rule == "first_per_site" and is_blind else NO_REPEATS
        return History(incidence, survival, self.repeats, registered)

    @property
    def repeats(self) -> Repeats:
        """Of the later tumours that take a person over."""
        return self._repeats if self._rule == "first_in_window" else NO_REPEATS

    @cached_property
    def exposure(self) -> tuple[Floats, Floats]:
        """Adjusted tumours and covered person-years by area, class and year; 0 where not to be used."""
        study = self.study
        cases = self.tumours.tally.adjusted[..., study.places]
        people = study.population.people(
            self.site.population_sex(self.sex), np.array(study.years) + 0.5, is_covered=True
        )
        is_registered = np.array(study.years) >= study.layout.starts[:, None]
        is_used = np.isfinite(cases + people).all(axis=1) & study.is_usual & is_registered
        return np.where(is_used[:, None], cases, 0), np.where(is_used[:, None], people, 0)

    def future_shares(self) -> Floats:
        """Return each single age's share of its class's tumours, less those that do not count."""
        study, classes = self.study, self.study.layout.classes
        recent = np.flatnonzero(study.is_usual)[-_RECENT_YEARS:]
        tumours = self._in_five_years(self.tumours.tally.registered[..., study.places].sum(axis=0))
        tumours, counted = tumours[:, recent].sum(axis=1), self._counted[:, recent].sum(axis=1)
        overall = counted.sum() / tumours.sum() if tumours.any() else 1.0
        eligible = (counted + _PRIOR_TUMOURS * overall) / (tumours + _PRIOR_TUMOURS)
        # The last class is open, and thins out as the population does.
        density = np.log(tumours[:-1] + 0.5)
        shape = np.exp(np.interp(MID_AGES, _FIVE_YEARS.middles, density))
        shape *= np.minimum(STATIONARY / STATIONARY[FIVE_YEAR_CUTS[-1]], 1)
        shares: Floats = classes.shares(shape) * eligible[_FIVE_YEARS.of_age]
        return shares

    def rates_ahead(self, years: range) -> Floats:
        """Return the death rates from other causes, by year and single age."""
        assert self.hazard.model is not None
        if rates := self.study.death_rates.get(self.sex):
            return rates.ahead(years)
        return np.broadcast_to(self.hazard.model.background(MID_AGES), (len(years), N_AGES))

    def stored_models(self, *, with_incidence: bool) -> list[Model]:
        def model(kind: str, attempt: Attempt, knots: Floats | None = None) -> Model:
            fit = attempt.fit
            if fit and attempt.status.outcome is Outcome.BORROWED:
                fit = replace(fit, n=None, log_likelihood=None)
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

    @property
    def _rule(self) -> str:
        prevalence = self.study.settings.prevalence
        own = prevalence.all_sites_rule if self.site.site_id == 0 else None
        return own or prevalence.multiple_primaries

    @cached_property
    def _own_hazard(self) -> HazardAttempt:
        if self.cells is None:
            return HazardAttempt(None, Status.failed("no cases of known age that count"))
        return fit_excess_hazard(self.cells, self.background, self.size, self.study.end)

    @cached_property
    def _own_incidence(self) -> Attempt:
        study = self.study
        if not study.population.has_ages:
            return Attempt.failed("no population by age")
        cases, people = self._rates_data
        if people.any(axis=0).sum() < FEWEST_YEARS:
            return Attempt.failed(f"fewer than {FEWEST_YEARS} usual years with a population")
        if self.size < FEWEST_CASES:
            return Attempt.failed(f"under {FEWEST_CASES} cases of known age")
        try:
            fit = fit_past_incidence(cases, people, _FIVE_YEARS.middles, study.end)
        except FitError as error:
            return Attempt.failed(error.reason)
        return Attempt(fit, "spline_with_drift", FITTED)

    @cached_property
    def _counted(self) -> Floats:
        """The tumours that count for prevalence, by five-year class and year."""
        counted = np.zeros((_FIVE_YEARS.size, len(self.study.years)))
        classes, years, n = (self._exits[name].to_numpy() for name in ("age_class", "year", "n"))
        np.add.at(counted, (classes, years - self.study.years[0]), n)
        return counted

    @cached_property
    def _rates_data(self) -> tuple[Floats, Floats]:
        """Those tumours, adjusted, and their person-years, by known five-year class and year."""
        cases, people = self.exposure
        registered = self._in_five_years(
            self.tumours.tally.registered[..., self.study.places].sum(axis=0)
        )
        adjusted = self._in_five_years(cases.sum(axis=0))
        counted = adjusted * self._counted / np.maximum(registered, 1)
        return counted[:-1], self._in_five_years(at_one_level(cases[:, :-1], people[:, :-1]))

    @cached_property
    def _repeats(self) -> Repeats:
        n_repeats, n_early = (
            float(self._aged[name].sum()) for name in ("repeats", "early_repeats")
        )
        if not (n_repeats and self.cells):
            return NO_REPEATS
        cases, people = (each.sum(axis=1) for each in self._rates_data)
        rates = NO_REPEATS.rates
        if cases.any() and self.study.population.has_ages:
            crude = cases.sum() / people.sum()
            # A few cases' worth of the crude rate keeps an empty class from having none.
            smoothed = (cases + 1) / (people + 1 / crude)
            rates = np.interp(MID_AGES, _FIVE_YEARS.middles, smoothed)
        return Repeats.fitted(rates, self.cells, n_early, n_repeats - n_early)

    def _in_five_years(self, by_class: Floats) -> Floats:
        cuts = self.study.layout.classes.cuts
        firsts = [*map(cuts.index, FIVE_YEAR_CUTS), len(cuts)]
        return np.add.reduceat(by_class, [first for first in firsts if first < len(by_class)])


def patients_of(
    study: Study,
    tumours: Mapping[tuple[Site, str], Tumours],
    exits: Mapping[tuple[Site, str], pl.DataFrame],
) -> dict[tuple[Site, str], Patients]:
    found = {key: Patients(study, *key, tumours[key], exits[key]) for key in tumours}
    for (site, sex), patients in found.items():
        others = [found[site, other] for other in site.sexes if other not in (sex, "unknown")]
        patients.other = max(others, key=lambda other: other.size, default=None)
    return found


def _lent(failure: Status) -> Status:
    return Status.borrowed(Message("from the other sex, since its own ", failure.message))
