"""Confidence limits: Wald limits, gamma quantiles, and the exact Poisson limits made from those."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtri

from prevdb._stats.arrays import Floats

# Inside these bounds a cubic spline stays within 1e-11 of scipy, at a fraction of its cost.
_SMALLEST_SHAPE = 0.1
_LARGEST_SHAPE = 1e7
_SMALLEST_TAIL = 1e-5
_KNOTS = np.linspace(np.log(_SMALLEST_SHAPE), np.log(_LARGEST_SHAPE), 16_000)
_MOST_SPLINES = 8
# Beyond this a limit on the log scale overflows.
_LARGEST_EXPONENT = 500


def wald_margin(se: Floats, confidence: float) -> Floats:
    """Return the distance from an estimate to each of its two-sided normal limits."""
    return float(ndtri((1 + confidence) / 2)) * se


def log_wald_limits(value: Floats, se: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Return Wald limits on the log scale, as the SQL macro internal.log_wald_limit does.

    The upper is NaN where it would overflow, as for a value of 0, which needs a rule of its own.
    """
    with np.errstate(all="ignore"):
        exponent = wald_margin(se, confidence) / value
        upper = np.where(exponent < _LARGEST_EXPONENT, value * np.exp(exponent), np.nan)
        return value * np.exp(-exponent), upper


def gamma_quantile(p: ArrayLike, shape: ArrayLike) -> Floats:
    """Return the p quantile of the gamma distribution with scale 1. The arguments broadcast.

    It is 0 for shape 0, and NaN where either argument is NaN or out of range.
    A refresh asks for millions of shapes at two or three values of p, so each p gets a spline.
    """
    p, shape = np.broadcast_arrays(np.asarray(p, np.float64), np.asarray(shape, np.float64))
    quantile = np.zeros(shape.shape)
    pending = np.array((shape != 0) | ~((p >= 0) & (p <= 1)))
    smooth = (shape >= _SMALLEST_SHAPE) & (shape < _LARGEST_SHAPE)
    smooth &= (p >= _SMALLEST_TAIL) & (p <= 1 - _SMALLEST_TAIL)
    levels = np.unique(p[smooth])
    if len(levels) <= _MOST_SPLINES:
        for level in levels:
            rows = smooth & (p == level)
            quantile[rows] = _interpolate(float(level), shape[rows])
        pending &= ~smooth
    quantile[pending] = gammaincinv(shape[pending], p[pending])
    return quantile


def poisson_limits(count: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Return the exact two-sided limits of a Poisson count, which may be fractional.

    They are χ²(α/2; 2n)/2 and χ²(1 − α/2; 2(n + 1))/2 (Clegg 2002, equation 5).
    The lower limit of 0 is 0, and NaN gives NaN.
    """
    count = np.asarray(count, np.float64)
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence}")
    if np.any(count < 0):
        raise ValueError(f"Poisson limits need a count of 0 or more, not {np.nanmin(count)}")
    tail = (1 - confidence) / 2
    return gamma_quantile(tail, count), gamma_quantile(1 - tail, count + 1)


@lru_cache(maxsize=_MOST_SPLINES)
def _spline_coefficients(p: float) -> Floats:
    """Fit ln(quantile / shape) against ln(shape), measured in knots.

    Each interval has the cubic through its four nearest knots. scipy's own splines would take
    longer to import than a small refresh takes to count.
    """
    step = (_KNOTS[-1] - _KNOTS[0]) / (len(_KNOTS) - 1)
    shape = np.exp(np.concatenate([[_KNOTS[0] - step], _KNOTS, [_KNOTS[-1] + step]]))
    nearest = sliding_window_view(np.log(gammaincinv(shape, p) / shape), 4)
    return np.asarray(np.linalg.solve(np.vander([-1, 0, 1, 2]), nearest.T), np.float64)


def _interpolate(p: float, shape: Floats) -> Floats:
    # Even knots give the interval by division; scipy's own evaluation would search for it.
    position = (np.log(shape) - _KNOTS[0]) * ((len(_KNOTS) - 1) / (_KNOTS[-1] - _KNOTS[0]))
    interval = np.minimum(position.astype(np.intp), len(_KNOTS) - 2)
    offset = position - interval
    cubic, square, linear, constant = _spline_coefficients(p).take(interval, axis=1)
    ratio: Floats = np.exp(((cubic * offset + square) * offset + linear) * offset + constant)
    return shape * ratio
