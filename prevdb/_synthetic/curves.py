"""The shapes a site is made of: incidence by age (per 100,000 a year) and relative survival."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prevdb._stats.arrays import Floats

REFERENCE_AGE = 65
REFERENCE_YEAR = 2010

AgeCurve = Callable[[Floats], Floats]


@dataclass(frozen=True)
class PowerLaw:
    """Late onset: at_50 · (age / 50)^power."""

    at_50: float
    power: float

    def __call__(self, age: Floats) -> Floats:
        return self.at_50 * (age / 50) ** self.power


@dataclass(frozen=True)
class Bump:
    """A bell of height `peak` around `age`, with `width` as its standard deviation."""

    peak: float
    age: float
    width: float

    def __call__(self, age: Floats) -> Floats:
        return self.peak * np.exp(-0.5 * ((age - self.age) / self.width) ** 2)


@dataclass(frozen=True)
class Plateau:
    """A log-logistic rise that reaches half of `level` at `age`, then levels off."""

    level: float
    age: float
    power: float

    def __call__(self, age: Floats) -> Floats:
        odds = (age / self.age) ** self.power
        return self.level * odds / (1 + odds)


@dataclass(frozen=True)
class Sum:
    """Two age curves added, such as a childhood peak and a late rise."""

    early: AgeCurve
    late: AgeCurve

    def __call__(self, age: Floats) -> Floats:
        return self.early(age) + self.late(age)


@dataclass(frozen=True)
class Cure(ABC):
    """Relative survival [1 − fatal + fatal · S(rate · years)] ^ hazard ratio.

    The ratio is exp(age_effect · (age − 65) + period_effect · (year − 2010)), both taken at
    diagnosis, so a negative `period_effect` means that survival improves.
    """

    fatal: float
    rate: float
    shape: float = 1.0
    age_effect: float = 0.0
    period_effect: float = 0.0

    def __post_init__(self) -> None:
        if not (0 <= self.fatal <= 1 and self.rate > 0 and self.shape > 0):
            raise ValueError(f"{self} needs fatal from 0 to 1, and a positive rate and shape")

    def relative_survival(self, years: Floats, age: Floats, year: Floats) -> Floats:
        baseline = 1 - self.fatal + self.fatal * self._survival((self.rate * years) ** self.shape)
        return baseline ** self._hazard_ratio(age, year)

    def years_until(self, survival: Floats, age: Floats, year: Floats) -> Floats:
        """Return when relative survival falls to `survival`: infinity if it never does."""
        above_cured = survival ** (1 / self._hazard_ratio(age, year)) - (1 - self.fatal)
        dies = above_cured > 0
        among_fatal = np.minimum(above_cured[dies] / self.fatal, 1)
        years = np.full(len(survival), np.inf)
        years[dies] = self._inverse(among_fatal) ** (1 / self.shape) / self.rate
        return years

    def _hazard_ratio(self, age: Floats, year: Floats) -> Floats:
        return np.exp(
            self.age_effect * (age - REFERENCE_AGE) + self.period_effect * (year - REFERENCE_YEAR)
        )

    @abstractmethod
    def _survival(self, scaled_time: Floats) -> Floats:
        """Return the survival of fatal cases at (rate · years)^shape."""

    @abstractmethod
    def _inverse(self, survival: Floats) -> Floats:
        """Return the scaled time at which fatal cases have this survival."""


class WeibullCure(Cure):
    """The mixture cure model of Gigli et al. (2007), which complete prevalence fits."""

    def _survival(self, scaled_time: Floats) -> Floats:
        return np.exp(-scaled_time)

    def _inverse(self, survival: Floats) -> Floats:
        return -np.log(survival)


class LogLogisticCure(Cure):
    """A heavier tail than any Weibull: fatal cases live a median of 1 / rate years."""

    def _survival(self, scaled_time: Floats) -> Floats:
        return 1 / (1 + scaled_time)

    def _inverse(self, survival: Floats) -> Floats:
        return 1 / survival - 1
