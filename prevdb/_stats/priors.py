"""Normal priors on linear combinations of a model's parameters."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.fitting import Objective


class Prior(NamedTuple):
    """Each row of `combinations`, times the parameters, has its mean and standard deviation."""

    combinations: Floats
    means: Floats
    sds: Floats

    @classmethod
    def of(cls, beliefs: Iterable[tuple[Floats, float, float]]) -> "Prior":
        """Take one or more rows with the mean and standard deviation that they share."""
        rows = [(row, mean, sd) for each, mean, sd in beliefs for row in np.atleast_2d(each)]
        return cls(*(np.array(column) for column in zip(*rows, strict=True)))

    def added_to(self, likelihood: Objective) -> Objective:
        scaled, centre = self.combinations / self.sds[:, None], self.means / self.sds
        precision = scaled.T @ scaled

        def objective(estimates: Floats) -> tuple[float, Floats, Floats]:
            value, gradient, hessian = likelihood(estimates)
            gaps = scaled @ estimates - centre
            return value - float(gaps @ gaps) / 2, gradient - gaps @ scaled, hessian - precision

        return objective


def slopes_between(values: Floats, knots: Floats) -> Floats:
    """Return the slope from each knot to the next. `values` has a row per knot."""
    return np.diff(values, axis=0) / np.diff(knots)[:, None]


def bends(values: Floats, knots: Floats) -> Floats:
    """Return the change of slope at each inner knot."""
    return np.diff(slopes_between(values, knots), axis=0)
