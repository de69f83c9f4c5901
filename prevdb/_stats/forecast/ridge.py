"""Poisson regression with a standard normal prior on every coefficient.

A column's scale is its prior SD. The posterior is strictly concave, so any counts have a fit.
It therefore needs none of the safeguards of `fitting.maximise`, whose eigenvalues would be the larger
part of its cost with the hundreds of coefficients that many areas bring.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from prevdb._stats.arrays import Floats

_MOST_STEPS = 200
_LONGEST_STEP = 2.0
# Of a log rate. The last step is still taken, which leaves an error of about its square.
_CONVERGED = 0.02


class Posterior(NamedTuple):
    """The covariance is `root @ root.T`."""

    mode: Floats
    root: Floats


def fit_ridge(design: Floats, observed: Floats, expected: Floats, start: Floats) -> Posterior:
    """Fit observed ~ Poisson(expected × exp(design @ mode)), skipping cells that expect nothing."""
    is_used = expected > 0
    design, observed, expected = design[is_used], observed[is_used], expected[is_used]
    mode, identity = start, np.eye(len(start))
    for _ in range(_MOST_STEPS):
        fitted = expected * np.exp(design @ mode)
        weighted = design * np.sqrt(fitted)[:, None]
        factor, _ = lapack.dpotrf(weighted.T @ weighted + identity)
        step, _ = lapack.dpotrs(factor, (observed - fitted) @ design - mode)
        moves = design @ step
        mode = mode + step * _LONGEST_STEP / max(moves.max(), _LONGEST_STEP)
        if np.abs(moves).max() < _CONVERGED:
            break
    return Posterior(mode, lapack.dtrtri(factor)[0])
