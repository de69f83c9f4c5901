"""The Weibull mixture cure model as a curve: its parameter names, log RS and the derivatives.

RS(d) = [1 − C + C·exp(−(μd)^γ)] ^ exp(age_effect·(t − reference_age) + period_effect·(y − reference_year))
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import log_expit

from prevdb._stats.arrays import Floats
from prevdb._stats.completeness.index import Curve
from prevdb._stats.fitting import Fit, NameFault

PARAMETERS = ("logit_fatal", "log_rate", "log_shape", "age_effect", "period_effect")
REFERENCES = ("reference_age", "reference_year")
NAMES = PARAMETERS + REFERENCES

_NAME = re.compile(rf"({'|'.join(NAMES)})(?:_from_(0|[1-9][0-9]*))?")
# Keeps (μd)^γ and its square finite. By then every fatal case has long died.
_MOST_LOG_TIME = 200
_LARGEST_EXPONENT = 60


class Baseline:
    """Log RS at the reference age and year, with `slopes` by the first three parameters."""

    def __init__(self, estimates: Floats, log_years: Floats) -> None:
        logit, log_rate, log_shape = estimates[:3]
        self.shape = np.exp(log_shape)
        self.log_time = np.minimum(self.shape * (log_rate + log_years), _MOST_LOG_TIME)
        self.time = np.exp(self.log_time)
        log_fatal, self._log_cured = log_expit(logit), log_expit(-logit)
        self.fatal, self.cured = np.exp(log_fatal), np.exp(self._log_cured)
        self._log_doomed = log_fatal - self.time
        # np.logaddexp, at a third of its cost. exp is slow where it underflows.
        gap = np.minimum(np.abs(self._log_doomed - self._log_cured), _LARGEST_EXPONENT)
        self.log = np.maximum(self._log_doomed, self._log_cured) + np.log1p(np.exp(-gap))

    @property
    def log_fatal_share(self) -> Floats:
        """Of those still alive, the log of the share who will die of it."""
        share: Floats = self._log_doomed - self.log
        return share

    def odds_slopes(self) -> Floats:
        """Return the derivatives of that share's logit, a row per parameter."""
        return np.stack(
            [np.ones_like(self.time), -self.time * self.shape, -self.time * self.log_time]
        )

    def slopes(self, fatal_share: Floats, odds_slopes: Floats) -> Floats:
        slopes = fatal_share * odds_slopes
        slopes[0] -= self.fatal
        return slopes


def cure_curve(fit: Fit) -> Curve:
    """Return relative survival as a curve of years since diagnosis, and age and year at diagnosis."""
    kinks = tuple(float(age) for age in age_groups_of(fit.names))[1:]
    return Curve(fit, _log_and_derivatives, kinks, log_relative_survival)


def check_cure_names(names: Sequence[str]) -> NameFault | None:
    """Return what keeps these names from being a cure model, or None."""
    groups: defaultdict[str | None, set[str]] = defaultdict(set)
    for name in names:
        match = _NAME.fullmatch(name)
        if not match:
            return NameFault(
                f"{name!r} is not a parameter of the cure model, which has {', '.join(NAMES)}", name
            )
        if match[1] in groups[match[2]]:
            return NameFault(f"{name} is given twice", name)
        groups[match[2]].add(match[1])
    if None in groups and len(groups) > 1:
        return NameFault("some names end in an age group, such as _from_15, and some do not")
    if groups and None not in groups and "0" not in groups:
        return NameFault("the youngest age group is missing: its names end in _from_0")
    for age, given in (groups or {None: set()}).items():
        needed = [*PARAMETERS[:3]]
        needed += [r for e, r in zip(PARAMETERS[3:], REFERENCES, strict=True) if e in given]
        if missing := [name for name in needed if name not in given]:
            return NameFault(f"{missing[0]}{'' if age is None else f'_from_{age}'} is missing")
    return None


@lru_cache(maxsize=64)
def age_groups_of(names: tuple[str, ...]) -> dict[int, list[int]]:
    """Return each group's first age, and where its NAMES stand; one past the end if left out."""
    groups: defaultdict[int, list[int]] = defaultdict(lambda: [len(names)] * len(NAMES))
    for position, name in enumerate(names):
        if match := _NAME.fullmatch(name):
            groups[int(match[2] or 0)][NAMES.index(match[1])] = position
    return dict(sorted(groups.items()))


def group_values(fit: Fit) -> dict[int, Floats]:
    """Return each age group's values of NAMES. An effect that is left out is 0."""
    padded = np.append(fit.estimates, 0)
    return {age: padded[positions] for age, positions in age_groups_of(fit.names).items()}


def hazard_ratio(values: Floats, age: Floats, year: Floats) -> Floats:
    ratio: Floats = np.exp(values[3] * (age - values[5]) + values[4] * (year - values[6]))
    return ratio


def log_relative_survival(fit: Fit, years: Floats, age: Floats, year: Floats) -> Floats:
    return _evaluate(fit, years, age, year, wants_derivatives=False)[0]


def _log_and_derivatives(
    fit: Fit, years: Floats, age: Floats, year: Floats
) -> tuple[Floats, Floats]:
    return _evaluate(fit, years, age, year, wants_derivatives=True)


def _evaluate(fit: Fit, *arguments: Floats, wants_derivatives: bool) -> tuple[Floats, Floats]:
    shape = np.broadcast_shapes(*map(np.shape, arguments))
    years, age, year = (np.broadcast_to(each, shape).ravel() for each in arguments)
    log_years = np.log(np.maximum(years, np.finfo(float).tiny))
    groups = group_values(fit)
    log = np.empty(len(years))
    # The last row takes the effects that are left out.
    derivatives = np.zeros((len(fit.names) + 1, len(years) if wants_derivatives else 0))
    group = np.searchsorted(list(groups)[1:], age, side="right")
    for number, (first_age, values) in enumerate(groups.items()):
        own = np.flatnonzero(group == number) if len(groups) > 1 else slice(None)
        baseline = Baseline(values, log_years[own])
        ratio = hazard_ratio(values, age[own], year[own])
        log[own] = ratio * baseline.log
        if wants_derivatives:
            slopes = baseline.slopes(np.exp(baseline.log_fatal_share), baseline.odds_slopes())
            factors = age[own] - values[5], year[own] - values[6], -values[3], -values[4]
            rows = [*(ratio * slopes), *(log[own] * factor for factor in factors)]
            for position, row in zip(age_groups_of(fit.names)[first_age], rows, strict=True):
                derivatives[position, own] = row
    if wants_derivatives:
        derivatives = derivatives[:-1].T.reshape(*shape, len(fit.names))
    return log.reshape(shape), derivatives
