"""The country's rates by age, and how their pattern is shifting."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.forecast.change import departures
from prevdb._stats.forecast.history import History
from prevdb._stats.forecast.ridge import fit_ridge

# Priors of the log rate: a smooth curve in age, and each class's distance from it.
_CURVE_SD, _CURVE_YEARS, _CLASS_SD, _UNKNOWN_AGE_SD = 3.0, 25.0, 0.2, 5.0
# Ages this far apart shift nearly independently.
_SHIFT_YEARS, _SHIFT_SHAPES = 12.0, 7
_SHIFT_SD = np.array([0.01, 0.01, 0.01])
_FUTURE_STEP_SD, _FUTURE_TURN_SD = 0.018, 0.012
# An area's own rate at an age has half the weight once it rests on this many cases.
_PRIOR_CASES = 100
_SOURCES = 14


class AgePattern(NamedTuple):
    """Rates are [area, class, year], up to a factor for each area and year.

    `errors` is [class, year ahead, source], for the log rates. They leave the total alone.
    """

    past: Floats
    future: Floats
    errors: Floats


def fit_age_pattern(history: History, exposure: Floats, ages: Floats) -> AgePattern:
    """`exposure` is person-years times the relative risks of areas and years."""
    observed, at_risk = history.cases.sum(axis=0), exposure.sum(axis=0)
    curve, inverse, shapes = _age_priors(tuple(np.nan_to_num(ages, nan=-1)))
    by_age, n_past = observed.sum(axis=1), len(history.past)
    shapes = shapes - by_age @ shapes / by_age.sum()
    times = departures(np.append(history.past, history.ahead)) * _SHIFT_SD
    shifts = (shapes[:, None, :, None] * times[:, None]).reshape(len(ages), len(times), -1)
    design = np.concatenate([np.repeat(curve[:, None], len(times), axis=1), shifts], axis=2)

    mean_rate = by_age.sum() / at_risk.sum()
    crude = np.log((by_age + 0.1) / (mean_rate * at_risk.sum(axis=1) + 0.1))
    start = np.append(inverse @ crude, np.zeros(shifts.shape[2]))
    mode, root = fit_ridge(
        design[:, :n_past].reshape(observed.size, -1),
        observed.ravel(),
        mean_rate * at_risk.ravel(),
        start,
    )
    rates = mean_rate * np.exp(design @ mode)
    rates = rates * _area_factors(history.cases, exposure * rates[:, :n_past])

    future = rates[..., n_past:]
    spread = np.sqrt(_FUTURE_STEP_SD**2 * history.ahead + (_FUTURE_TURN_SD * history.ahead) ** 2)
    errors = np.concatenate([design[:, n_past:] @ root, shapes[:, None] * spread[:, None]], axis=2)
    cases = np.nansum(future * history.future_person_years, axis=0)
    return AgePattern(rates[..., :n_past], future, _main_sources(errors, cases))


@lru_cache(maxsize=8)
def _age_priors(middles: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
    """Return a root of the curve's covariance, its inverse, and the shapes that shifts take."""
    ages = np.array(middles)
    has_age = ages >= 0
    distance = np.where(np.outer(has_age, has_age), np.abs(ages[:, None] - ages), 1e4)
    np.fill_diagonal(distance, 0)
    scaled = np.sqrt(3) * distance / _CURVE_YEARS
    own = np.diag(np.where(has_age, _CLASS_SD, _UNKNOWN_AGE_SD) ** 2)
    curve = np.linalg.cholesky(_CURVE_SD**2 * (1 + (1 + scaled) * np.exp(-scaled)) + own)
    values, vectors = np.linalg.eigh(np.exp(-((distance / _SHIFT_YEARS) ** 2) / 2))
    shapes = (vectors * np.sqrt(np.maximum(values, 0)))[:, -_SHIFT_SHAPES:]
    return curve, np.linalg.inv(curve), shapes


def _area_factors(cases: Floats, expected: Floats) -> Floats:
    """Return [area, class, 1]: each area's departure from the country's pattern, shrunk."""
    observed, expected = cases.sum(axis=2, keepdims=True), expected.sum(axis=2, keepdims=True)
    expected = expected * observed.sum(axis=1, keepdims=True) / expected.sum(axis=1, keepdims=True)
    factors: Floats = (observed + _PRIOR_CASES) / (expected + _PRIOR_CASES)
    return factors


def _main_sources(errors: Floats, cases: Floats) -> Floats:
    """Take out the total's error, and keep the sources that are largest beside chance."""
    shares = cases / np.maximum(cases.sum(axis=0), 1e-300)
    errors = errors - np.einsum("ch,chk->hk", shares, errors)
    weighted = (errors * shares[..., None] ** 0.25).reshape(cases.size, -1)
    main: Floats = errors @ np.linalg.eigh(weighted.T @ weighted)[1][:, -_SOURCES:]
    return main
