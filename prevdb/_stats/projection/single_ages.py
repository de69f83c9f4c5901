"""Spreads age groups' cases over single years of age by spline regression (NICER 2017, C.1).

`ages` are the groups' first ages, from 0. The last group is taken to end at 99.
"""

from functools import cache

import numpy as np

from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.splines import spline_basis

N_AGES = 100
_WIDEST_GROUP = 10
_KNOTS = np.array([5.0, 15, 35, 45, 65, 75, 85, 95])
# Added to a group's share of the cases, so that an empty group's weight stays finite.
_SMALLEST_SHARE = 1e-3


def group_of_age(ages: tuple[int, ...]) -> Integers:
    """Return the index of each single age's group."""
    return np.searchsorted(ages, np.arange(N_AGES), side="right") - 1


def single_age_shares(counts: Floats, ages: tuple[int, ...]) -> Floats:
    """Return each age's share of its group's cases, given counts with a row per group.

    The result has a row per age, and the columns of `counts`, if any. Multiply it by the groups'
    cases, or by their derivatives, taken at `group_of_age`.
    """
    members, basis = _design(ages)
    columns = np.asarray(counts, np.float64).reshape(len(ages), -1).T
    totals = columns.sum(axis=1, keepdims=True)
    columns = columns / np.where(totals > 0, totals, 1)
    # Poisson weights: without them, the misfit of the large groups would shape the small ones.
    weights = 1 / np.sqrt(columns + _SMALLEST_SHARE)
    coefficients = np.linalg.pinv(weights[..., None] * (members @ basis))
    curves = np.maximum(basis @ np.einsum("ckg,cg->kc", coefficients, weights * columns), 0)

    within = members.T @ members
    # Where the curve leaves a group nothing, its cases are spread evenly.
    curves = np.where(within @ curves > 1e-12, curves, 1)
    shares: Floats = curves / (within @ curves)
    return shares.reshape(N_AGES, *np.shape(counts)[1:])


def with_observed_shares(shares: Floats, observed: Floats, ages: tuple[int, ...]) -> Floats:
    """Replace the shares in groups of over ten years by those of `observed` cases by single age.

    A spline knows nothing of the inside of so wide a group, such as 65 and over.
    """
    group = group_of_age(ages)
    totals = np.bincount(group, observed)[group]
    is_replaced = (np.bincount(group)[group] > _WIDEST_GROUP) & (totals > 0)
    return np.where(is_replaced, observed / np.where(is_replaced, totals, 1), shares.T).T


@cache
def _design(ages: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Return which ages each group holds, and the spline's terms at the middle of each age.

    Coarser groups than NICER's cannot bear all the knots.
    """
    members = np.eye(len(ages))[:, group_of_age(ages)]
    knots = _KNOTS[ages[-1] + 5 >= _KNOTS]
    if len(knots) > len(ages):
        knots = knots[np.linspace(0, len(knots) - 1, len(ages)).round().astype(int)]
    if len(knots) < 2:
        return members, np.ones((N_AGES, 1))
    return members, spline_basis((np.arange(N_AGES) + 0.5) / N_AGES, knots / N_AGES)
