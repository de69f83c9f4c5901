"""Kaplan-Meier's curve beside a flexible model's, for groups of the cases it was fitted on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.flexible.fit import SurvivalModel
from prevdb._stats.splines import spline_basis
from prevdb._stats.units import DAYS_PER_YEAR


class Followed(NamedTuple):
    """Cases at risk up to `days`: from day 0, or after an earlier entry day. `log_risk` is xβ."""

    group: Integers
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
    model: SurvivalModel, parts: Sequence[Followed], members: Flags, years: Floats
) -> Comparison:
    """`members` has a row per set and a column per group. `years` rise.

    The fitted curve averages the hazard over those at risk, as Kaplan-Meier does. The mean of the
    cases' own curves would differ even under a true model, wherever censoring depends on covariates.
    """
    asked = (years * DAYS_PER_YEAR).astype(np.intp)
    is_used = np.zeros(max(asked[-1], *(part.days.max() for part in parts)) + 1, bool)
    is_used[asked] = True
    for part in parts:
        is_used[part.days] = True
        if part.entry_days is not None:
            is_used[part.entry_days[part.entry_days > 0]] = True
    days, place = np.flatnonzero(is_used), np.cumsum(is_used) - 1
    centre = max(part.log_risk.max() for part in parts)

    sums = np.zeros((3, members.shape[1] * len(days)))
    n_leaving, risk_leaving, n_dying = sums
    for part in parts:
        first, risk = part.group.astype(np.intp) * len(days), np.exp(part.log_risk - centre)
        at_exit = first + place[part.days]
        np.add.at(n_leaving, at_exit, 1.0)
        np.add.at(risk_leaving, at_exit, risk)
        np.add.at(n_dying, at_exit[part.died], 1.0)
        if part.entry_days is not None:
            late = np.flatnonzero(part.entry_days)
            at_entry = first[late] + place[part.entry_days[late]]
            np.subtract.at(n_leaving, at_entry, 1.0)
            np.subtract.at(risk_leaving, at_entry, risk[late])
    by_set = members.astype(np.float64) @ sums.reshape(3, -1, len(days))
    n, risks = np.cumsum(by_set[:2, :, ::-1], axis=2)[..., ::-1]
    deaths = by_set[2]

    def up_to(terms: Floats) -> Floats:
        return np.cumsum(terms, axis=1)[:, place[asked]]

    per_case = 1 / np.maximum(n, 1)
    observed = np.cumprod(1 - deaths * per_case, axis=1, dtype=np.float64)[:, place[asked]]
    greenwood = up_to(deaths * per_case / np.maximum(n - deaths, 1))
    fitted = np.full(observed.shape, np.nan)
    if model.fit and model.knots is not None:
        basis = spline_basis(np.log(np.maximum(days, 0.5) / DAYS_PER_YEAR), model.knots)
        baseline = np.exp(np.minimum(basis @ model.fit.estimates[: len(model.knots)] + centre, 50))
        mean_risk = risks * per_case * (n > 0)
        fitted = np.exp(-up_to(np.diff(baseline, prepend=0) * mean_risk))
    new_deaths = np.diff(up_to(deaths), prepend=0)
    return Comparison(n[:, place[asked]], new_deaths, observed, observed * greenwood**0.5, fitted)
