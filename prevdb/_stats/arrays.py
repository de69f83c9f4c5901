"""Array types and a look-up, shared by the estimators."""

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
