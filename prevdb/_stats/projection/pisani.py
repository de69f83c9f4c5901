"""Prevalence from incidence and survival, and its variance (Pisani 2002; NICER 2017, C.3 and C.4).

A fit's uncertainty is carried as `errors`: along their last axis, the change in each value for one
standard error in each of several independent directions. Two values' covariance is then the dot
product of their errors, and no matrix over all ages and years is needed.
"""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats


class Incidence(NamedTuple):
    """Cases by year and single age: the observed years, then those projected.

    `noise` is each count's own variance. `errors` covers the projected years only.
    """

    cases: Floats
    noise: Floats
    errors: Floats


class Survival(NamedTuple):
    """The chance of being alive 0.5, 1.5, … years after diagnosis, by that time and single age."""

    chance: Floats
    errors: Floats


class Estimate(NamedTuple):
    """Values and variances by projected year and age group."""

    value: Floats
    variance: Floats


def grouped_incidence(incidence: Incidence, groups: Floats) -> Estimate:
    """Add up the projected cases. `groups` is 1 where a group (row) holds an age (column)."""
    future = np.s_[-len(incidence.errors) :]
    members = groups[:, : incidence.cases.shape[1]]
    from_fit = ((members @ incidence.errors) ** 2).sum(axis=-1)
    return Estimate(
        incidence.cases[future] @ members.T, from_fit + incidence.noise[future] @ members.T
    )


def prevalence(
    incidence: Incidence, survival: Survival, share: Floats, groups: Floats, duration: int
) -> Estimate:
    """Return the people alive at the end of each projected year, by the age they have reached.

    `share` is the part of the tumours at each age that count as a person. `groups` must reach
    `duration` years past the oldest age at diagnosis.
    """
    n_future, n_ages, _ = incidence.errors.shape
    if len(incidence.cases) - n_future < duration - 1 or len(survival.chance) < duration:
        raise ValueError(f"the incidence or the survival is too short for {duration} years")
    # Diagnosed at age a, `lag` years before the index year, half are now a + lag and half one more.
    reached = np.arange(duration)[:, None] + np.arange(n_ages)
    weights = ((groups[:, reached] + groups[:, reached + 1]) / 2).reshape(len(groups), -1)
    # Survival and its errors side by side, since each meets the incidence in the same way.
    alive = np.dstack([survival.chance[:duration], survival.errors[:duration]]) * share[:, None]
    alive = alive.reshape(duration * n_ages, -1)
    cases = _by_lag(incidence.cases, n_future, duration)
    noise = _by_lag(incidence.noise, n_future, duration)

    terms = (weights[:, None] * alive.T).reshape(-1, len(alive))
    sums = (cases @ terms.T).reshape(n_future, len(groups), -1)
    from_survival = (sums[..., 1:] ** 2).sum(axis=-1)

    n_lags = min(duration, n_future)
    padded = np.concatenate([np.zeros((n_lags - 1, *incidence.errors.shape[1:])), incidence.errors])
    products = terms[:, : n_lags * n_ages] @ _by_lag(padded, n_future, n_lags)
    from_trend = (products**2).reshape(n_future, len(groups), -1).sum(axis=-1)

    from_counts = (noise * (alive**2).sum(axis=-1)) @ (weights**2).T
    chance = weights * alive[:, 0]
    from_who_survives = cases @ (chance * (1 - chance)).T
    return Estimate(sums[..., 0], from_survival + from_trend + from_counts + from_who_survives)


def _by_lag(values: Floats, n_future: int, n_lags: int) -> Floats:
    """For each of the last years, lay the ages of that year and the years before it end to end."""
    years = np.arange(len(values) - n_future, len(values))[:, None] - np.arange(n_lags)
    laid: Floats = values[years].reshape(n_future, n_lags * values.shape[1], *values.shape[2:])
    return laid
