"""Array types and small helpers, shared by the estimators."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def nearest(known: ArrayLike, wanted: Floats | Integers) -> Integers:
    """Return the position among `known`, which rise, of the nearest to each; the lower of two."""
    points = np.asarray(known)
    return np.searchsorted((points[1:] + points[:-1]) / 2, wanted)


def known_or_zero(values: Floats) -> Floats:
    """Replace NaN with 0. np.nan_to_num takes several times as long on small arrays."""
    return np.where(np.isnan(values), 0.0, values)


def weighted_sums(weights: Floats, values: Floats) -> Floats:
    """Return weights @ values, in which a NaN spoils only the sums that it has a weight in."""
    is_missing = ~np.isfinite(values)
    if not is_missing.any():
        return weights @ values
    sums = weights @ np.where(is_missing, 0, values)
    return np.where((weights != 0).astype(float) @ is_missing > 0, np.nan, sums)
