"""Restricted cubic splines: cubic between the knots, and straight lines beyond the two end ones."""

from functools import lru_cache

import numpy as np

from prevdb._stats.arrays import Floats


def spline_basis(x: Floats, knots: Floats) -> Floats:
    """Return 1, x and a term per inner knot, along a new last axis: as many as there are knots."""
    x = np.asarray(x, np.float64)[..., None]
    cubes = np.maximum(x - knots, 0) ** 3 @ cube_weights(knots)
    return np.concatenate([np.ones_like(x), x, cubes], axis=-1)


def knot_basis(x: Floats, knots: Floats) -> Floats:
    """Return the same splines in terms whose coefficients are the values at the knots."""
    level, slope, cubes = _from_values(tuple(knots.tolist()))
    flat = np.ravel(x)
    past = np.maximum(flat - knots[:, None], 0)
    terms: Floats = (cubes @ (past * past * past) + slope * flat + level).T
    return terms.reshape(*np.shape(x), len(knots))


@lru_cache(maxsize=64)
def _from_values(knots: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
    """Return, a row per term, the weights of 1, of x and of each knot's (x − knot)₊³."""
    at = np.array(knots)
    weights = np.asarray(np.linalg.inv(spline_basis(at, at)), np.float64)
    return weights[0, :, None], weights[1, :, None], (cube_weights(at) @ weights[2:]).T


def spline_slopes(x: Floats, knots: Floats) -> Floats:
    """Return the derivative of `spline_basis` in x."""
    x = np.minimum(x, knots[-1])[..., None]
    squares = 3 * np.maximum(x - knots, 0) ** 2 @ cube_weights(knots)
    return np.concatenate([np.zeros_like(x), np.ones_like(x), squares], axis=-1)


def cube_weights(knots: Floats) -> Floats:
    """Return the weight of each knot's (x − knot)₊³, by row, in each inner knot's term."""
    knots = np.asarray(knots, np.float64)
    if len(knots) < 2 or not (np.diff(knots) > 0).all():
        raise ValueError("a spline needs two or more knots, in rising order")
    share = (knots[-1] - knots[1:-1]) / (knots[-1] - knots[0])
    return np.vstack([-share, np.eye(len(share)), share - 1])


def least_slope(coefficients: Floats, knots: Floats) -> float:
    """Return the spline's smallest slope anywhere. It is at a knot or a point of inflection."""
    cubes = cube_weights(knots) @ coefficients[2:]
    curvature = np.maximum(knots[:, None] - knots, 0) @ cubes
    turns = np.flatnonzero(curvature[:-1] * curvature[1:] < 0)
    inflections = (
        knots[turns] - curvature[turns] * np.diff(knots)[turns] / np.diff(curvature)[turns]
    )
    return float((spline_slopes(np.append(knots, inflections), knots) @ coefficients).min())
