"""NUMCOMP (Gigli et al. 2007, working paper 13): derivatives of any model, by finite differences."""

from collections.abc import Callable

import numpy as np

from prevdb._stats.arrays import Floats

# Steps are in standard deviations.
_FIRST_STEP = 0.01
_MOST_HALVINGS = 12
# Shares of a result's standard deviation: between successive differences, and left and right ones.
_SUCCESSIVE, _SIDES = 1e-4, 1e-2
_ROUNDING = 1e-13


def numeric_slopes(function: Callable[[Floats], Floats], estimates: Floats, root: Floats) -> Floats:
    """Return each result's slope along each column of `root`; NaN where it does not settle.

    Steps along a covariance's root follow the ridge of strongly correlated parameters. Steps along
    single parameters leave it, and their differences cancel to rounding noise.
    """
    centre = function(estimates)

    def differences(direction: Floats, step: float) -> tuple[Floats, Floats]:
        """Return the central difference, and the gap between the right and the left one."""
        above, below = (function(estimates + sign * step * direction) for sign in (1, -1))
        return (above - below) / (2 * step), np.abs(above - 2 * centre + below) / step

    first = [differences(direction, _FIRST_STEP)[0] for direction in root.T]
    sd = np.sqrt(np.nansum(np.square(first), axis=0))
    slopes = np.full((len(centre), len(first)), np.nan)
    for direction, previous, found in zip(root.T, first, slopes.T, strict=True):
        for halvings in range(1, _MOST_HALVINGS + 1):
            step = _FIRST_STEP / 2**halvings
            slope, gap = differences(direction, step)
            noise = _ROUNDING * (1 + np.abs(centre)) / step
            is_steady = np.abs(slope - previous) <= _SUCCESSIVE * sd + noise
            np.copyto(
                found, slope, where=np.isnan(found) & is_steady & (gap <= _SIDES * sd + noise)
            )
            if not np.any(np.isnan(found) & np.isfinite(centre)):
                break
            previous = slope
    return slopes
