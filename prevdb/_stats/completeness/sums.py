"""Complete prevalence summed over cells of sex and age, with the variances of Gigli (2007).

A cell has a count, a factor 1/R, and the factor's loadings: the covariance of two factors is the
dot product of their loadings. Cells lie along the last axis, and loadings add one more.
"""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Flags, Floats, weighted_sums
from prevdb._stats.intervals import log_wald_limits, poisson_limits


class Sums(NamedTuple):
    """`se` is working paper 14's equation 8, and `se_naive` its equation 12."""

    observed: Floats
    persons: Floats
    se: Floats
    se_naive: Floats
    lower: Floats
    upper: Floats


def sum_cells(
    members: Flags, observed: Floats, factor: Floats, loadings: Floats, confidence: float
) -> Sums:
    """Return a sum for each row of `members`, which marks the cells that it holds."""
    weights = members.astype(float)
    gradients = observed[..., None] * loadings
    terms = [observed, observed * factor, observed * factor**2, np.sum(gradients**2, axis=-1)]
    count, persons, counting, separate = np.moveaxis(
        weighted_sums(weights, np.stack(terms, axis=-1)), -1, 0
    )
    se = np.sqrt(counting + np.sum(weighted_sums(weights, gradients) ** 2, axis=-1))
    lower, upper = log_wald_limits(persons, se, confidence)
    # Those limits explode for a fraction of one lost person, so a count below 1 takes Poisson's.
    # The one who might have been counted could be in any of the cells.
    is_few = (count < 1) & ~np.isnan(persons)
    few_lower, few_upper = poisson_limits(np.where(is_few, count, 0), confidence)
    largest = np.where(members, factor[..., None, :], 0).max(axis=-1)
    return Sums(
        count,
        persons,
        se,
        np.sqrt(counting + separate),
        np.where(is_few, few_lower * persons / np.where(count > 0, count, 1), lower),
        np.where(is_few, few_upper * largest, upper),
    )


def bootstrap_se(
    members: Flags, observed: Floats, factor: Floats, counts: Floats, factor_changes: Floats
) -> Floats:
    """Return equation 7's SE, from resamples along the last axis of the last two arguments.

    A factor's change is −(R* − R)/R². Equation 7 with the resamples' covariances (equation 11) is
    then the variance of this linear form, which needs no matrices and cannot be negative.
    """
    linear = counts * factor[..., None] + observed[..., None] * factor_changes
    se: Floats = weighted_sums(members.astype(float), linear).std(axis=-1, ddof=1)
    return se
