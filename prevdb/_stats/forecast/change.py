"""How trends carry on, and how far they stray."""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.fitting import Fit

# An age's or an area's slope departs from the country's throughout, and again in recent years.
_DEPARTURE_YEARS = np.array([np.inf, 9, 4])
_DEPARTURE_DAMPING = np.array([0.9, 0.8, 0.6])
_SMALL_SERIES = 200


class Calibration(NamedTuple):
    """SDs of a future year's step in the log rate, and of a lasting change in its slope."""

    step: float
    step_per_roughness: float
    turn: float
    turn_per_roughness: float
    turn_per_slope: float
    turn_if_small: float

    def step_variance(self, roughness: Floats) -> Floats:
        return self.step**2 + (self.step_per_roughness * roughness) ** 2

    def turn_variance(self, roughness: Floats, slope: Floats, size: Floats) -> Floats:
        """`size` is cases a year. Chance hides a small series' turns, so they surprise more."""
        own = (self.turn_per_roughness * roughness) ** 2 + (self.turn_per_slope * slope) ** 2
        return self.turn**2 + own + self.turn_if_small**2 / (1 + size / _SMALL_SERIES)


# Fitted to CI5plus by benchmarks/validation/ci5plus.py.
CALIBRATED = Calibration(0.0074, 0.0178, 0.012, 0.0006, 0.3739, 0.0134)


def change_loadings(fit: Fit, ahead: Floats) -> Floats:
    """Return [year, source] for the log rate: a step in each future year, then a turn."""
    roughness, slope, size = (np.array(fit[name]) for name in ("roughness", "slope", "size"))
    step = CALIBRATED.step_variance(roughness)
    turn = CALIBRATED.turn_variance(roughness, slope, size)
    steps = np.tri(len(ahead)) * np.sqrt(step * np.diff(ahead, prepend=0))
    return np.column_stack([steps, np.sqrt(turn) * ahead])


def damped(years: Floats, damping: Floats | float) -> Floats:
    """Return the years' worth of a slope that shrinks by `damping` each year."""
    return damping * (1 - damping**years) / (1 - damping)


def departures(times: Floats) -> Floats:
    """Return [time, 3]: the effect of each departure from the country's slope."""
    column = times[:, None]
    carried = damped(np.maximum(column, 0), _DEPARTURE_DAMPING)
    return np.where(column > 0, carried, np.maximum(column, -_DEPARTURE_YEARS))
