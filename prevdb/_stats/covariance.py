"""Square roots of a covariance matrix, and what keeps a given matrix from being one."""

import numpy as np

from prevdb._stats.arrays import Floats

# Both are on the scale of correlations, and allow for rounding alone.
_ASYMMETRY = 1e-6
_LOWEST_EIGENVALUE = -1e-8


def covariance_root(covariance: Floats) -> Floats:
    """Return S with S S′ = V, and a column for each direction that has a variance.

    Derivatives times S are independent errors, and S times standard normal draws has covariance V.
    The correlations are decomposed, so that parameters of very different sizes lose no digits.
    """
    free = np.flatnonzero(np.diag(covariance) > 0)
    sd = np.sqrt(np.diag(covariance)[free])
    values, vectors = np.linalg.eigh(covariance[np.ix_(free, free)] / np.outer(sd, sd))
    root = np.zeros((len(covariance), len(free)))
    root[free] = sd[:, None] * vectors * np.sqrt(np.maximum(values, 0))
    return root[:, values > 0]


def symmetric_root(covariances: Floats) -> Floats:
    """Return the symmetric root of each of a stack, whose columns mean the same in all of them."""
    values, vectors = np.linalg.eigh(covariances)
    roots: Floats = (vectors * np.sqrt(np.maximum(values, 0))[:, None]) @ vectors.mT
    return roots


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
