"""The cure fraction, years to cure and cured share of groups of people, with delta-method errors.

A group's relative survival is the weighted mean of its members' curves. Its members may follow
several models, whose errors are independent.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.completeness.index import Curve
from prevdb._stats.covariance import covariance_root
from prevdb._stats.cure.curve import cure_curve, log_relative_survival
from prevdb._stats.fitting import Fit
from prevdb._stats.intervals import wald_margin

# People are cured once their relative survival over the next so many years is above this.
NEXT_YEARS, CURED_SURVIVAL = 5, 0.95
FOR_EVER = 1e300

_STEPS_PER_YEAR = 4
_YEARS = np.arange(45 * _STEPS_PER_YEAR + 1) / _STEPS_PER_YEAR


class Patients(NamedTuple):
    """People of one model, in cells of `age` and `year` at diagnosis. `n` is by group and cell."""

    fit: Fit
    age: Floats
    year: Floats
    n: Floats

    def survival(self, years: Floats) -> Floats:
        """Return, by group, the sum of their relative survival at each of `years`."""
        log = log_relative_survival(self.fit, years, self.age[:, None], self.year[:, None])
        return self.n @ np.exp(log)

    def with_moves(self, years: Floats) -> tuple[Floats, Floats]:
        """Return that sum at each group's own time, and how it moves with the model's errors."""
        log, slopes = cure_curve(self.fit).log(self.fit, years[:, None], self.age, self.year)
        assert slopes is not None
        alive = self.n * np.exp(log)
        moves = np.einsum("gc,gcp->gp", alive, slopes) @ covariance_root(self.fit.covariance)
        return alive.sum(axis=1), moves


class Survivors(NamedTuple):
    """By age at diagnosis: the survivors, the cured among them, and how both move, by component."""

    n: Floats
    cured: Floats
    n_moves: Floats
    cured_moves: Floats


class Indicator(NamedTuple):
    """A value for each group."""

    value: Floats
    se: Floats
    lower: Floats
    upper: Floats


def cure_fraction(patients: Sequence[Patients], confidence: float) -> Indicator:
    """Return the level at which each group's relative survival ends."""
    n = sum(each.n.sum(axis=1) for each in patients)
    cured, relative = _survival(patients, np.full(len(patients[0].n), FOR_EVER))
    with np.errstate(all="ignore"):
        return _share(cured / n, relative, confidence)


def years_to_cure(patients: Sequence[Patients], confidence: float) -> Indicator:
    """Return the time from which RS(d + 5)/RS(d) stays above 0.95; NaN if that is after 40 years."""
    ahead = NEXT_YEARS * _STEPS_PER_YEAR
    with np.errstate(all="ignore"):
        log = np.log(np.sum([each.survival(_YEARS) for each in patients], axis=0))
        gaps = log[:, ahead:] - log[:, :-ahead] - np.log(CURED_SURVIVAL)
        rises = np.gradient(gaps, axis=1) * _STEPS_PER_YEAR
        years, slopes = np.array([_crossing(*own) for own in zip(gaps, rises, strict=True)]).T
        (now, now_moves), (then, then_moves) = (
            _survival(patients, np.nan_to_num(years) + later) for later in (0, NEXT_YEARS)
        )
        # Newton's step refines the grid. It goes below 0 for those who are cured from the start.
        years = years - np.log(then / now / CURED_SURVIVAL) / slopes
        se = np.linalg.norm(then_moves - now_moves, axis=1) / slopes
    margin = wald_margin(se, confidence)
    value, lower, upper = (np.maximum(years + shift, 0) for shift in (0, -margin, margin))
    return Indicator(value, se, lower, upper)


def survivors_of(fit: Fit, incidence: Curve, persons: Floats, time: float) -> Survivors:
    """Spread the `persons` of each single attained age over their ages at diagnosis.

    Each age has the share incidence × relative survival, at the decimal year `time`. Of the
    survivors of d years, cure fraction / RS(d) are cured.
    """
    attained, diagnosed = np.tril_indices(len(persons))
    is_held = persons[attained] > 0
    attained, diagnosed = attained[is_held], diagnosed[is_held]
    # Those still at their age of diagnosis fill a triangle of half the area, and are recent.
    is_recent = attained == diagnosed
    years, age = np.where(is_recent, 1 / 3, attained - diagnosed), diagnosed + 0.5
    curve, root = cure_curve(fit), covariance_root(fit.covariance)
    log_alive, alive_slopes = curve.log(fit, years, age, time - years)
    log_cured, cured_slopes = curve.log(fit, np.array(FOR_EVER), age, time - years)
    assert alive_slopes is not None
    assert cured_slopes is not None
    log = incidence.log(incidence.fit, age, time - attained - 0.5)[0] + log_alive
    density = np.exp(np.maximum(log - log.max(initial=-np.inf), -600)) * np.where(is_recent, 0.5, 1)

    def summed(ages: Integers, values: Floats) -> Floats:
        sums = [np.bincount(ages, each, len(persons)) for each in values.T]
        return np.array(sums, float).reshape(-1, len(persons)).T

    shares = density / np.bincount(attained, density)[attained]
    alive_moves, cured_moves = alive_slopes @ root, cured_slopes @ root
    # The persons of each attained age are given, so only their shares move.
    mean_moves = summed(attained, shares[:, None] * alive_moves)[attained]
    n = (persons[attained] * shares)[:, None]
    cured = n * np.exp(log_cured - log_alive)[:, None]
    return Survivors(
        summed(diagnosed, n)[:, 0],
        summed(diagnosed, cured)[:, 0],
        summed(diagnosed, n * (alive_moves - mean_moves)),
        summed(diagnosed, cured * (cured_moves - mean_moves)),
    )


def cured_share(
    survivors: Sequence[Survivors], members: Sequence[Floats], confidence: float
) -> Indicator:
    """Each model's `members` are 1 where a group, by row, holds an age at diagnosis."""
    sums = [[held @ values for values in own] for own, held in zip(survivors, members, strict=True)]
    n, cured, n_moves, cured_moves = zip(*sums, strict=True)
    all_n, all_cured = np.sum(n, axis=0), np.sum(cured, axis=0)
    with np.errstate(all="ignore"):
        relative = np.hstack(cured_moves) / all_cured[:, None] - np.hstack(n_moves) / all_n[:, None]
        return _share(all_cured / all_n, relative, confidence)


def _survival(patients: Sequence[Patients], years: Floats) -> tuple[Floats, Floats]:
    """Return the sum of relative survival, and its relative errors by component."""
    sums, moves = zip(*(each.with_moves(years) for each in patients), strict=True)
    total = np.sum(sums, axis=0)
    return total, np.hstack(moves) / np.where(total > 0, total, np.nan)[:, None]


def _crossing(gaps: Floats, rises: Floats) -> tuple[float, float]:
    """Return where a curve on the grid last rises through 0, and its slope there."""
    below = np.flatnonzero(gaps <= 0)
    if not gaps[-1] > 0:
        return np.nan, np.nan
    if not len(below):
        return 0, max(rises.max(), 1e-9)
    last = below[-1]
    share = gaps[last] / (gaps[last] - gaps[last + 1])
    return (last + share) / _STEPS_PER_YEAR, rises[last] + share * (rises[last + 1] - rises[last])


def _share(value: Floats, relative: Floats, confidence: float) -> Indicator:
    """Its limits are Wald limits of the logit."""
    value = np.minimum(value, 1)
    se = value * np.linalg.norm(relative, axis=1)
    margin = wald_margin(se, confidence) / np.maximum(value * (1 - value), 1e-300)
    return Indicator(value, se, expit(logit(value) - margin), expit(logit(value) + margin))
