"""Finds what keeps a matrix that a user gave from being a covariance matrix."""

import numpy as np

from prevdb._stats.arrays import Floats

# Both are on the scale of correlations, and allow for rounding alone.
_ASYMMETRY = 1e-6
_LOWEST_EIGENVALUE = -1e-8


def first_asymmetry(matrix: Floats) -> tuple[int, int] | None:
    """Return an entry below the diagonal that differs from its mirror image."""
    sd = np.sqrt(np.abs(np.diag(matrix)))
    differs = np.abs(matrix - matrix.T) > _ASYMMETRY * np.outer(sd, sd)
    return next(((int(i), int(j)) for i, j in np.argwhere(np.tril(differs))), None)


def first_indefinite(matrix: Floats) -> int | None:
    """Return the first row with which a symmetric matrix ceases to be positive semi-definite."""
    variances = np.diag(matrix)
    if (is_impossible := (variances <= 0) & matrix.any(axis=1)).any():
        return int(is_impossible.argmax())
    sd = np.sqrt(np.where(variances > 0, variances, 1))
    correlations = matrix / np.outer(sd, sd)
    for i in range(len(matrix)):
        if np.linalg.eigvalsh(correlations[: i + 1, : i + 1])[0] < _LOWEST_EIGENVALUE:
            return i
    return None
