"""The excess hazard as a function of time since diagnosis, and of age and year at diagnosis.

    ln λ = spline(ln t) + spline(age) + early(t) · (age − 65)/10 + year · (year − last year)/10

The splines' parameters are their values at the knots. `early` has one value for the first three
months and one for the rest of the first year. Without a life table the model also holds the death
rate from other causes: ln μ = background + background_age · (attained age − 70)/10.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.completeness.index import Curve
from prevdb._stats.excess.follow_up import MIDDLES, STARTS, WIDTHS
from prevdb._stats.fitting import Fit
from prevdb._stats.splines import knot_basis

AGE_KNOTS = np.array([5.0, 20, 40, 55, 70, 85])
REFERENCE_AGE = 70
EARLY_ENDS = np.array([0.25, 1.0])
EARLY_NAMES = ("age_first_3_months", "age_rest_of_first_year")
BACKGROUND_NAMES = ("background", "background_age")
# A trend in survival does not go on for ever: it adds at most so many years' worth.
_YEARS_OF_TREND = 15


@dataclass(frozen=True)
class Terms:
    """What a model is made of. `knots` are in log years, and `end` is the end of the last year."""

    knots: Floats
    end: float
    is_simple: bool
    has_background: bool

    @property
    def age_knots(self) -> Floats:
        return np.array([55.0, REFERENCE_AGE]) if self.is_simple else AGE_KNOTS

    @property
    def early_names(self) -> tuple[str, ...]:
        return () if self.is_simple else EARLY_NAMES

    @property
    def names(self) -> tuple[str, ...]:
        return (
            *(f"time_{number + 1}" for number in range(len(self.knots))),
            *(f"age_{int(age)}" for age in self.age_knots if age != REFERENCE_AGE),
            "year",
            *self.early_names,
            *BACKGROUND_NAMES * self.has_background,
        )

    def of_time(self, years: Floats) -> Floats:
        return knot_basis(np.log(years), self.knots)

    def of_diagnosis(self, age: Floats, year: Floats) -> Floats:
        """Return the terms of age and year, along a last axis. `age` has the whole shape."""
        ages = knot_basis(np.clip(age, 2, 95), self.age_knots)[..., self.age_knots != REFERENCE_AGE]
        ahead = np.maximum(year - self.end, 0)
        since = year - self.end - ahead - _YEARS_OF_TREND * np.expm1(-ahead / _YEARS_OF_TREND)
        return np.concatenate([ages, np.broadcast_to(since / 10, age.shape)[..., None]], axis=-1)

    def of_early_age(self, age: Floats) -> Floats:
        return (np.clip(age, 40, 95) - 65) / 10

    def periods(self, years: Floats) -> Floats:
        """Return 1 in the column of each time's early period, or in a last one for later times."""
        ends = EARLY_ENDS[: len(self.early_names)]
        return np.eye(len(ends) + 1)[np.searchsorted(ends, years)]


@dataclass(frozen=True)
class ExcessHazard:
    """The hazard is constant within each interval of follow-up, so its integral is a sum.

    In the methods, `years` and `year` broadcast against `age`, which has the whole shape.
    """

    terms: Terms
    fit: Fit

    @property
    def curve(self) -> Curve:
        """Relative survival."""
        return Curve(self.fit, lambda _, *place: self.with_slopes(*place))

    def log_survival(self, years: Floats, age: Floats, year: Floats) -> Floats:
        """Return the log of relative survival."""
        ratios = self._ratios(age, self.terms.of_diagnosis(age, year))
        log: Floats = -np.einsum("...p,...p", ratios, _passed(years) @ self._hazards)
        return log

    def with_slopes(self, years: Floats, age: Floats, year: Floats) -> tuple[Floats, Floats]:
        """Return that and its derivatives by parameter. `years` runs along the last of two axes."""
        diagnosis, passed = self.terms.of_diagnosis(age, year), _passed(years)
        ratios = self._ratios(age, diagnosis)
        by_period = -ratios * (passed @ self._hazards)
        log = by_period @ np.ones(by_period.shape[-1])
        by_time = (passed @ self._hazard_slopes).reshape(len(years), ratios.shape[-1], -1)
        others = len(BACKGROUND_NAMES) * self.terms.has_background
        columns = [
            -(ratios.swapaxes(0, 1) @ by_time).swapaxes(0, 1),
            log[..., None] * diagnosis,
            by_period[..., :-1] * self.terms.of_early_age(age)[..., None],
            np.zeros((*age.shape, others)),
        ]
        return log, np.concatenate(columns, axis=-1)

    def with_all_cause_slopes(
        self, years: Floats, age: Floats, year: Floats
    ) -> tuple[Floats, Floats]:
        """Add the derivatives of a fitted background, whose errors offset the others."""
        log, slopes = self.with_slopes(years, age, year)
        if self.terms.has_background:
            growth = self.fit["background_age"] / 10
            first, last = self.background(age), self.background(age + years)
            cumulative = (last - first) / growth
            by_age = last * (age + years - REFERENCE_AGE) - first * (age - REFERENCE_AGE)
            slopes[..., -2] = -cumulative
            slopes[..., -1] = -(by_age - cumulative) / (10 * growth)
        return log, slopes

    def background(self, attained_age: Floats) -> Floats:
        """Return the fitted death rate from other causes."""
        decades = (attained_age - REFERENCE_AGE) / 10
        return np.exp(self.fit["background"] + self.fit["background_age"] * decades)

    def rates(self, years: Floats, age: Floats, year: Floats) -> Floats:
        """Return excess deaths per person-year."""
        ratios = self._ratios(age, self.terms.of_diagnosis(age, year))
        interval = np.searchsorted(STARTS, years, side="right") - 1
        rates: Floats = np.sum(ratios * self._hazards[interval], axis=-1)
        return rates

    @cached_property
    def _time_terms(self) -> Floats:
        """Past the last knot the hazard may go on falling, but not rising."""
        knots, terms = self.terms.knots, self.terms.of_time(MIDDLES)
        if (terms[-1] - terms[-2]) @ self.fit.estimates[: len(knots)] > 0:
            terms[np.log(MIDDLES) > knots[-1]] = np.eye(len(knots))[-1]
        return terms

    @cached_property
    def _hazards(self) -> Floats:
        """By interval and period, at the reference age in the last year."""
        levels = self._time_terms @ self.fit.estimates[: len(self.terms.knots)]
        hazards: Floats = np.exp(levels)[:, None] * self.terms.periods(MIDDLES)
        return hazards

    @cached_property
    def _hazard_slopes(self) -> Floats:
        """By interval, and by period and knot."""
        return (self._hazards[..., None] * self._time_terms[:, None]).reshape(len(MIDDLES), -1)

    def _ratios(self, age: Floats, diagnosis: Floats) -> Floats:
        """Return the hazard ratio in each period."""
        first = len(self.terms.knots)
        effects = self.fit.estimates[first : first + diagnosis.shape[-1]]
        early = np.array([*(self.fit[name] for name in self.terms.early_names), 0])
        log_ratios = (diagnosis @ effects)[..., None] + self.terms.of_early_age(age)[
            ..., None
        ] * early
        ratios: Floats = np.exp(log_ratios)
        return ratios


def _passed(years: Floats) -> Floats:
    """Return the time spent in each interval, along a last axis."""
    passed: Floats = np.clip(np.asarray(years)[..., None] - STARTS, 0, WIDTHS)
    return passed
