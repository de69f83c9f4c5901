"""Kaplan-Meier's curve beside a flexible model's, for groups of the cases it was fitted on."""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.flexible.fit import SurvivalModel
from prevdb._stats.splines import spline_basis
from prevdb._stats.units import DAYS_PER_YEAR


class Followed(NamedTuple):
    """Cases at risk up to `days`: from day 0, or after an earlier entry day. `log_risk` is xβ."""

    days: Integers
    died: Flags
    log_risk: Floats
    entry_days: Integers | None = None


class Comparison(NamedTuple):
    """A row per set of groups and a column per time. `deaths` are those since the time before."""

    n_at_risk: Floats
    deaths: Floats
    observed: Floats
    observed_se: Floats
    fitted: Floats


def compare(
    model: SurvivalModel, cases: Followed, group: Integers, members: Flags, years: Floats
) -> Comparison:
    """`members` has a row per set and a column per group. `years` rise.

    The fitted curve averages the hazard over those at risk, as Kaplan-Meier does. The mean of the
    cases' own curves would differ even under a true model, wherever censoring depends on covariates.
    """
    asked = (years * DAYS_PER_YEAR).astype(np.intp)
    entries = np.empty(0, np.intp) if cases.entry_days is None else cases.entry_days
    late = np.flatnonzero(entries)
    is_used = np.bincount(np.concatenate([cases.days, entries[late], asked])) > 0
    days, place = np.flatnonzero(is_used), np.cumsum(is_used) - 1
    at_exit = group.astype(np.intp) * len(days) + place[cases.days]
    at_entry = group[late].astype(np.intp) * len(days) + place[entries[late]]

    def by_day(cells: Integers, weights: Floats | None = None) -> Floats:
        sums = np.bincount(cells, weights, members.shape[1] * len(days)).astype(np.float64)
        return members.astype(np.float64) @ sums.reshape(-1, len(days))

    def at_risk(weights: Floats) -> Floats:
        leaving = by_day(at_exit, weights) - by_day(at_entry, weights[late])
        return np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1]

    def up_to(terms: Floats) -> Floats:
        return np.cumsum(terms, axis=1)[:, place[asked]]

    n, deaths = at_risk(np.ones(len(group))), by_day(at_exit[cases.died])
    per_case = 1 / np.maximum(n, 1)
    observed = np.cumprod(1 - deaths * per_case, axis=1, dtype=np.float64)[:, place[asked]]
    greenwood = up_to(deaths * per_case / np.maximum(n - deaths, 1))
    fitted = np.full(observed.shape, np.nan)
    if model.fit and model.knots is not None:
        basis = spline_basis(np.log(np.maximum(days, 0.5) / DAYS_PER_YEAR), model.knots)
        centre = cases.log_risk.max()
        baseline = np.exp(np.minimum(basis @ model.fit.estimates[: len(model.knots)] + centre, 50))
        mean_risk = at_risk(np.exp(cases.log_risk - centre)) * per_case * (n > 0)
        fitted = np.exp(-up_to(np.diff(baseline, prepend=0) * mean_risk))
    new_deaths = np.diff(up_to(deaths), prepend=0)
    return Comparison(n[:, place[asked]], new_deaths, observed, observed * greenwood**0.5, fitted)
