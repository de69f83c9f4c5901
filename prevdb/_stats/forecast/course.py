"""The course of the age-adjusted rate: each area's level, the country's slope, and wandering."""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.covariance import symmetric_root
from prevdb._stats.fitting import Fit
from prevdb._stats.forecast.change import damped, departures
from prevdb._stats.forecast.ridge import fit_ridge

# Priors of the log rate.
_LEVEL_SD, _AREA_SD, _SLOPE_SD = 30.0, 1.0, 0.04
_AREA_DEPARTURE_SD = np.array([0.005, 0.005, 0.005])
_AREA_STEP_SD, _AREA_TURN_SD = 0.012, 0.005
# Wandering at a roughness of 1: one year's blip, a lasting step, and a slope that fades.
_BLIP_SD, _STEP_SD, _SWING_SD, _SWING_DAMPING = 0.008, 0.015, 0.008, 0.8
_LOG_ROUGHNESS, _LOG_ROUGHNESS_SD = np.linspace(-2, 3, 26), 0.7
# Gentle slopes last, and steep ones seldom do. The lasting part is at most _STEEP a year.
_STEEP, _GENTLE_DAMPING, _STEEP_DAMPING = 0.025, 0.98, 0.7
_RECENT_YEARS = 3
# An area that is rougher than this beside the country has breaks of its own.
_USUAL_ROUGHNESS = 2.0


class Course(NamedTuple):
    """`ratios` [area, year ahead] multiply the age pattern.

    `errors` [area, year ahead, source] and `weights` [area, year ahead, past year] are of their logs.
    """

    ratios: Floats
    errors: Floats
    weights: Floats
    fit: Fit


def fit_course(observed: Floats, expected: Floats, past: Floats, ahead: Floats) -> Course:
    """`observed` and `expected` are cases by [area, year]."""
    n_areas, n_past = observed.shape
    levels = (observed.sum(axis=1) + 0.5) / (expected.sum(axis=1) + 0.5)
    shares = levels * expected.sum(axis=1) / (levels @ expected.sum(axis=1))
    # Areas depart from the country, whose own course they leave alone.
    contrasts = np.eye(n_areas) - shares
    wandering = _wandering(np.append(past, ahead))[:, :n_past]
    roughness = _roughness(observed.sum(axis=0), levels @ expected, past, wandering[:n_past])
    design = _design(roughness**2 * wandering, contrasts, past, ahead)
    steps = _steps(np.append(past, ahead))[:, :n_past]
    breaks = _breaks(observed, levels[:, None] * expected, past, steps[:n_past])
    if breaks.any():
        own = np.kron(np.diag(breaks)[:, breaks > 0], _path(steps))
        design = np.concatenate([design, own.reshape(*design.shape[:2], -1)], axis=2)
    before, after = design[:, :n_past], design[:, n_past:]
    start = np.zeros(design.shape[2])
    start[0] = shares @ np.log(levels) / _LEVEL_SD
    start[2 : 2 + n_areas] = contrasts @ np.log(levels) / _AREA_SD
    mode, root = fit_ridge(
        before.reshape(observed.size, -1), observed.ravel(), expected.ravel(), start
    )

    slope = _SLOPE_SD * mode[1]
    rise, rise_per_slope = _carried(slope, ahead)
    logs = after @ mode + rise
    after[..., 1] = _SLOPE_SD * rise_per_slope
    loadings = after @ root
    weights = loadings @ (root.T @ np.einsum("atp,at->pt", before, observed))
    straying = np.outer(ahead, _AREA_STEP_SD**2 + (_STEP_SD * breaks) ** 2)
    straying += (_AREA_TURN_SD * ahead[:, None]) ** 2
    by_year = loadings.transpose(1, 0, 2)
    covariance = by_year @ by_year.mT + (straying[:, None] * contrasts) @ contrasts.T

    reported = np.stack([shares @ before[:, -1], _SLOPE_SD * np.eye(len(mode))[1]])
    spread = reported @ root
    fit = Fit(("level", "slope"), reported @ mode, spread @ spread.T, n=round(observed.sum()))
    errors = symmetric_root(covariance).transpose(1, 0, 2)
    fit = fit.with_constants(
        roughness=roughness, size=observed[:, -_RECENT_YEARS:].sum(axis=0).mean()
    )
    return Course(np.exp(logs), errors, weights, fit)


def _design(wandering: Floats, contrasts: Floats, past: Floats, ahead: Floats) -> Floats:
    """Return [area, time, coefficient]: level, slope, areas' levels and slopes, and wandering."""
    times = np.append(past, ahead)
    n_areas, shape = len(contrasts), (len(contrasts), len(times))
    own = contrasts[:, None, :, None] * (departures(times) * _AREA_DEPARTURE_SD)[:, None]
    path = _path(wandering)
    return np.concatenate(
        [
            np.full((*shape, 1), _LEVEL_SD),
            np.broadcast_to(_SLOPE_SD * np.minimum(times, 0)[:, None], (*shape, 1)),
            np.broadcast_to(_AREA_SD * contrasts[:, None], (*shape, n_areas)),
            own.reshape(*shape, -1),
            np.broadcast_to(path, (n_areas, *path.shape)),
        ],
        axis=2,
    )


def _path(covariance: Floats) -> Floats:
    """Turn a covariance [time, past time] into columns with standard normal coefficients."""
    root = np.linalg.cholesky(covariance[: covariance.shape[1]])
    path: Floats = np.linalg.solve(root, covariance.T).T
    return path


def _steps(times: Floats) -> Floats:
    """Return the covariance that blips and lasting steps give the log rate."""
    since = times - times[0]
    lasting: Floats = _STEP_SD**2 * np.minimum(since[:, None], since)
    return lasting + _BLIP_SD**2 * np.eye(len(times))


def _wandering(times: Floats) -> Floats:
    """Return the covariance of the log rate about its line, from the first time on."""
    since = times - times[0]
    lags = np.abs(since[:, None] - since)
    fade = -np.log(_SWING_DAMPING)
    swings = _SWING_SD**2 * (fade * lags + np.expm1(-fade * lags)) / fade**2
    covariance: Floats = swings[0] + swings[:, :1] - swings + _steps(times)
    return covariance


def _breaks(observed: Floats, expected: Floats, past: Floats, steps: Floats) -> Floats:
    """Return the scale of each area's own steps, which must not be taken for a trend."""
    if len(observed) == 1:
        return np.zeros(1)
    expected = expected * (observed.sum(axis=0) + 0.5) / (expected.sum(axis=0) + 0.5)
    roughness = np.array(
        [
            _roughness(cases[has], usual[has], past[has], steps[has][:, has])
            for cases, usual, has in zip(observed, expected, expected > 0, strict=True)
        ]
    )
    scales: Floats = np.sqrt(np.maximum(roughness**2 - _USUAL_ROUGHNESS**2, 0))
    return scales


def _roughness(observed: Floats, expected: Floats, past: Floats, wandering: Floats) -> float:
    """Return the posterior root mean square of the wandering's scale.

    A small series says little about it and keeps the prior's, which exceeds a smooth series' own.
    """
    prior = -((_LOG_ROUGHNESS / _LOG_ROUGHNESS_SD) ** 2) / 2
    squares = np.exp(2 * _LOG_ROUGHNESS)
    precision = np.sqrt((observed + expected) / 2)
    line = np.column_stack([precision, precision * past])
    off_line = np.linalg.qr(line, mode="complete").Q[:, 2:].T * precision
    values, vectors = np.linalg.eigh(off_line @ wandering @ off_line.T)
    residuals = np.log((observed + 0.5) / (expected + 0.5)) @ off_line.T @ vectors
    variances = 1 + squares[:, None] * np.maximum(values, 0)
    posterior = prior - (np.log(variances) + residuals**2 / variances).sum(axis=1) / 2
    return float(np.sqrt(np.average(squares, weights=np.exp(posterior - posterior.max()))))


def _carried(slope: float, ahead: Floats) -> tuple[Floats, Floats]:
    """Return the rise in the log rate that a slope brings, and its derivative."""
    gentle, steep = damped(ahead, _GENTLE_DAMPING), damped(ahead, _STEEP_DAMPING)
    lasting = np.tanh(slope / _STEEP)
    rise = steep * slope + (gentle - steep) * _STEEP * lasting
    return rise, steep + (gentle - steep) * (1 - lasting**2)
